"""Closed months. A month is stored as its first day."""

from datetime import date, datetime
from decimal import Decimal

from gasday.store.tables.columns import (
    BIG,
    BYTES,
    DAY,
    EXACT,
    INT,
    MOMENT,
    TEXT,
    Table,
    key,
    optional,
    required,
)


class Close(Table, table=True):
    __tablename__ = "closes"
    month: date = key(DAY)
    as_of: int = required(INT)
    closed_at: datetime = required(MOMENT)
    actor: str = required(TEXT)


class LineRow(Table, table=True):
    __tablename__ = "lines"
    month: date = key(DAY)
    flow_month: date = key(DAY)
    account: str = key(TEXT)
    item: str = key(TEXT)
    esco: str = required(TEXT)
    quantity: Decimal = required(EXACT)
    unit: str = required(TEXT)
    rate: Decimal | None = optional(EXACT)
    amount: Decimal = required(EXACT)


class MonthWorkingRow(Table, table=True):
    """What a flow month came to when `month` closed, with its rates and workings, as compressed JSON."""

    __tablename__ = "reckonings"
    flow_month: date = key(DAY)
    month: date = key(DAY)
    body: bytes = required(BYTES)


class PackageFile(Table, table=True):
    """A closed month's package is kept, so that no later library or code can change a byte of it."""

    __tablename__ = "package_files"
    month: date = key(DAY)
    name: str = key(TEXT)
    size: int = required(BIG)
    sha256: str = required(TEXT)
    chunks: bytes = required(BYTES)
