"""What is owed and what has been done about it."""

from datetime import date, datetime

from sqlalchemy import Index

from gasday.store.tables.columns import (
    DAY,
    FLAG,
    INT,
    MOMENT,
    TEXT,
    Table,
    key,
    optional,
    required,
)


class DayState(Table, table=True):
    """A settled day, last found to match its inputs at entry `as_of`. `lacks` names feeds.

    It may be `owed` another look, or a change to it may be `waiting` for approval.
    """

    __tablename__ = "days"
    gas_day: date = key(DAY)
    version: int = required(INT)
    as_of: int = required(INT)
    owed: bool = required(FLAG)
    waiting: bool = required(FLAG)
    held: int = required(INT)
    pending: int = required(INT)
    estimated: int = required(INT)
    lacks: str = required(TEXT)


class QuestionRow(Table, table=True):
    """A question for an operator. `key` tells it from others of its kind and day."""

    __tablename__ = "exceptions"
    __table_args__ = (Index("exceptions_by_day", "gas_day", "kind"),)
    id: int = key(INT)
    kind: str = required(TEXT)
    key: str = required(TEXT)
    gas_day: date | None = optional(DAY)
    account: str | None = optional(TEXT)
    service_point: str | None = optional(TEXT)
    import_id: int | None = optional(INT)
    message: str = required(TEXT)
    raised_at: datetime = required(MOMENT)
    cleared_at: datetime | None = optional(MOMENT)
    confirmation: int | None = optional(INT)
