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
    """One act. `target` is the import undone or replayed, the question confirmed, or the ordinal of a day."""

    __tablename__ = "entries"
    __table_args__ = (Index("entries_by_kind", "kind", "target"),)
    id: int = key(INT)
    kind: str = required(TEXT)
    at: datetime = required(MOMENT)
    actor: str = required(TEXT)
    reason: str | None = optional(TEXT)
    target: int | None = optional(INT)


class Import(Table, table=True):
    """A file, or a withdrawal. `layout` and `findings` are JSON, and `chunks` lists the digests of its bytes."""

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


class ImportTerms(Table, table=True):
    """All that it takes, beside its bytes, to import a file again as it was. The first release kept only `sender`."""

    __tablename__ = "import_terms"
    import_id: int = entry_key()
    sender: str | None = optional(TEXT)
    """The inbox folder or source that gave it, or None if an operator did."""
    first_day: date | None = optional(DAY)
    last_day: date | None = optional(DAY)
    """The span of the days that it speaks of, where that is bounded."""
    complete_on: date | None = optional(DAY)
    """For a complete file, the day of which it is the whole truth."""
    limits: str | None = optional(TEXT)
    """The limits of doubt that were in force, as JSON."""
    baseline: str | None = optional(TEXT)
    """For an extract that the next may be compared with, a JSON list of the points whose rows were not taken."""


class Change(Table, table=True):
    """Days on which an entry may have changed something."""

    __tablename__ = "changes"
    entry_id: int = entry_key()
    feed: str = key(TEXT)
    first_day: date = key(DAY)
    last_day: date = required(DAY)
