"""What was worked out for each gas day, and what was reported."""

from datetime import date, datetime

from gasday.store.tables.columns import (
    BYTES,
    CLUSTERED,
    DAY,
    INT,
    MOMENT,
    TEXT,
    Table,
    key,
    required,
)


class Version(Table, table=True):
    """One settlement of a day, from the journal as it stood at entry `as_of`."""

    __tablename__ = "versions"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    version: int = key(INT)
    as_of: int = required(INT)
    settled_at: datetime = required(MOMENT)


class Report(Table, table=True):
    """A revision of the DTI report, as CSV with every column."""

    __tablename__ = "reports"
    gas_day: date = key(DAY)
    revision: int = key(INT)
    version: int = required(INT)
    built_at: datetime = required(MOMENT)
    body: bytes = required(BYTES)
    sha256: str = required(TEXT)
