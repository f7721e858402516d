"""Who told the ledger what, and when."""

from datetime import date, datetime

from sqlalchemy import Index

from gasday.store.tables.columns import (
    BIG,
    BYTES,
    DAY,
    INT,
    MOMENT,
    TEXT,
    Table,
    entry_key,
    key,
    optional,
    required,
)


class Entry(Table, table=True):
    """An import, an undo or a confirmation. `target` is the import undone or the exception confirmed."""

    __tablename__ = "entries"
    __table_args__ = (Index("entries_by_kind", "kind", "target"),)
    id: int = key(INT)
    kind: str = required(TEXT)
    at: datetime = required(MOMENT)
    actor: str = required(TEXT)
    reason: str | None = optional(TEXT)
    target: int | None = optional(INT)


class Import(Table, table=True):
    """`layout` and `findings` are JSON, and `chunks` lists the digests of the original bytes."""

    __tablename__ = "imports"
    __table_args__ = (Index("imports_by_feed", "feed", "id"),)
    id: int = entry_key()
    feed: str = required(TEXT)
    origin: str = required(TEXT)
    status: str = required(TEXT)
    rows: int = required(INT)
    changed: int = required(INT)
    size: int = required(BIG)
    sha256: str = required(TEXT)
    layout: str = required(TEXT)
    findings: str = required(TEXT)
    chunks: bytes = required(BYTES)


class Change(Table, table=True):
    """Days on which an entry may have changed something."""

    __tablename__ = "changes"
    entry_id: int = entry_key()
    first_day: date = key(DAY)
    last_day: date = required(DAY)
    feed: str = required(TEXT)
