"""Column types that keep a value exactly, and alike on SQLite and PostgreSQL."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Dialect, ForeignKey, Integer, LargeBinary, Text, TypeDecorator
from sqlmodel import Field, SQLModel
from sqlmodel._compat import SQLModelConfig

from gasday.tariff.numbers import plain

TEXT = Text().with_variant(Text(collation="C"), "postgresql")
INT, BIG, FLAG, BYTES = Integer(), BigInteger(), Boolean(), LargeBinary()
# Rows live in the order of their key, with no second copy of it.
CLUSTERED = {"sqlite_with_rowid": False}


class _Day(TypeDecorator[date]):
    """An ordinal, which bulk queries use without conversion."""

    impl, cache_ok = Integer, True

    def process_bind_param(self, value: date | None, dialect: Dialect) -> int | None:
        return None if value is None else value.toordinal()

    def process_result_value(self, value: int | None, dialect: Dialect) -> date | None:
        return None if value is None else date.fromordinal(value)


class _Exact(TypeDecorator[Decimal]):
    """Decimal text. SQLite's numeric columns go through a float."""

    impl, cache_ok = Text, True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else plain(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


class _Moment(TypeDecorator[datetime]):
    """ISO text in UTC. SQLite's own times drop the offset."""

    impl, cache_ok = Text, True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> str | None:
        return None if value is None else value.astimezone(UTC).isoformat(timespec="milliseconds")

    def process_result_value(self, value: str | None, dialect: Dialect) -> datetime | None:
        return None if value is None else datetime.fromisoformat(value)


DAY, EXACT, MOMENT = _Day(), _Exact(), _Moment()


class Table(SQLModel):
    # Table models never validate, so building their validators would only slow each start.
    model_config = SQLModelConfig(defer_build=True)


def key(kind: Any, refers_to: str | None = None) -> Any:
    references = [ForeignKey(refers_to)] if refers_to else []
    return Field(sa_column=Column(kind, *references, primary_key=True, autoincrement=False))


def required(kind: Any) -> Any:
    return Field(sa_column=Column(kind, nullable=False))


def optional(kind: Any) -> Any:
    return Field(default=None, sa_column=Column(kind))


def entry_key() -> Any:
    return key(INT, "entries.id")
