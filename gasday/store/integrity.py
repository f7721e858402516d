"""What the database can say of its own soundness."""

from collections.abc import Iterator

from sqlmodel import col, func, select

from gasday.store.journal import IMPORT, WITHDRAWAL
from gasday.store.tables.columns import Table
from gasday.store.tables.journal import Entry, Import
from gasday.store.tables.whole import METADATA, outbox, watch, work
from gasday.store.transaction import Transaction

_UPDATED = {
    table.__tablename__
    for table in Table.__subclasses__()
    if table.__module__ in (work.__name__, outbox.__name__, watch.__name__)
}


def faults(tx: Transaction) -> Iterator[str]:
    """Give any damage to the file, the triggers or the journal's numbering."""
    if tx.is_sqlite:
        yield from (verdict for (verdict,) in tx.rows("PRAGMA integrity_check(20)") if verdict != "ok")
        for table in sorted({table for table, *_ in tx.rows("PRAGMA foreign_key_check")}):
            yield f"rows of {table} belong to no entry of the journal"
        guarded = tx.rows("SELECT tbl_name FROM sqlite_master WHERE type = 'trigger' GROUP BY 1 HAVING count(*) >= 2")
    else:
        guarded = tx.rows(
            "SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'append_only' AND tgenabled <> 'D'"
        )
    for table in sorted(METADATA.tables.keys() - _UPDATED - {"passed_over"} - {name for (name,) in guarded}):
        yield f"the table {table} has lost the triggers that keep it append-only"
    count, newest = tx.session.exec(select(func.count(), func.max(Entry.id))).one()
    if count != (newest or 0):
        yield "entries are missing from the journal"
    import_entries = select(func.count()).where(
        col(Entry.kind).in_((IMPORT, WITHDRAWAL)), col(Entry.id).not_in(select(Import.id))
    )
    if tx.session.exec(import_entries).one():
        yield "the records of some imports are missing"
