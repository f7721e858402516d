"""The journal, and the ledger as it stood at any entry of it."""

import json
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime

from sqlmodel import col, func, select

from gasday.errors import GasdayError
from gasday.feeds.document import printable
from gasday.store.tables.journal import Change, Entry, Import
from gasday.store.transaction import Transaction

IMPORT, UNDO, CONFIRM = "import", "undo", "confirm"
LOADED, PARTLY, REFUSED = "loaded", "partly_loaded", "refused"
Range = tuple[date, date]


def newest_entry(tx: Transaction) -> int:
    return tx.value("SELECT max(id) FROM entries") or 0


class View:
    """The inputs as of an entry: its imports and all before it, less those undone by then."""

    def __init__(self, tx: Transaction, as_of: int | None = None) -> None:
        self.tx = tx
        self.as_of = newest_entry(tx) if as_of is None else as_of
        undone = tx.rows("SELECT target FROM entries WHERE kind = ? AND id <= ?", UNDO, self.as_of)
        self.undone = {int(target) for (target,) in undone}
        listed = f" AND import_id NOT IN ({', '.join(map(str, self.undone))})" if self.undone else ""
        self.live = f"import_id <= {self.as_of:d}{listed}"


def record(
    tx: Transaction, kind: str, at: datetime, actor: str, reason: str | None = None, target: int | None = None
) -> int:
    """Numbered by hand under the write lock, so that the numbers have no gaps and follow the order of commits."""
    who, why = printable(actor), reason and printable(reason)
    entry = Entry(id=newest_entry(tx) + 1, kind=kind, at=at, actor=who, reason=why, target=target)
    tx.add(entry)
    return entry.id


def begun_at(tx: Transaction) -> datetime | None:
    first = tx.value("SELECT at FROM entries WHERE id = 1")
    return datetime.fromisoformat(first) if first else None


def entries_between(tx: Transaction, after: int, through: int, day: date) -> Sequence[Entry]:
    """Those that may have changed the day."""
    touching = select(Change.entry_id).where(
        col(Change.entry_id).between(after + 1, through), Change.first_day <= day, Change.last_day >= day
    )
    return tx.session.exec(select(Entry).where(col(Entry.id).in_(touching)).order_by(col(Entry.id))).all()


def entries_of_kind(tx: Transaction, kind: str) -> dict[int | None, Entry]:
    """By the import undone, or the exception confirmed."""
    return {entry.target: entry for entry in tx.session.exec(select(Entry).where(Entry.kind == kind))}


def one_import(tx: Transaction, import_id: int) -> Import:
    if 0 < import_id <= newest_entry(tx) and (found := tx.session.get(Import, import_id)):
        return found
    raise GasdayError(f"there is no import {import_id}; `gasday imports` lists them")


def imports(tx: Transaction, feed: str | None = None) -> Sequence[tuple[Import, Entry]]:
    query = select(Import, Entry).join(Entry).order_by(col(Import.id))
    return tx.session.exec(query.where(Import.feed == feed) if feed else query).all()


def origins(tx: Transaction, ids: Collection[int]) -> dict[int, str]:
    return dict(tx.rows("SELECT id, origin FROM imports WHERE id IN ?", ids))


def newest_imports(tx: Transaction) -> Sequence[tuple[Import, Entry]]:
    """The last of each feed."""
    newest = select(func.max(Import.id)).group_by(Import.feed)
    return tx.session.exec(select(Import, Entry).join(Entry).where(col(Import.id).in_(newest))).all()


def note_changes(tx: Transaction, entry_id: int, feed: str, ranges: Iterable[Range]) -> list[Range]:
    """Store the ranges, merged, and give them back so."""
    merged: list[Range] = []
    for first, last in sorted(ranges):
        if merged and (first - merged[-1][1]).days <= 1:
            merged[-1] = merged[-1][0], max(merged[-1][1], last)
        else:
            merged.append((first, last))
    rows = [(entry_id, first.toordinal(), last.toordinal(), feed) for first, last in merged]
    tx.insert("changes", ("entry_id", "first_day", "last_day", "feed"), rows)
    return merged


def changes_of(tx: Transaction, entry_id: int) -> list[Range]:
    return [(row.first_day, row.last_day) for row in tx.session.exec(select(Change).where(Change.entry_id == entry_id))]


def first_change(tx: Transaction, after: int, feeds: Collection[str], first: date, last: date) -> int | None:
    """The first later entry of those feeds that may have changed any of those days."""
    sql = "SELECT min(entry_id) FROM changes WHERE entry_id > ? AND feed IN ? AND last_day >= ? AND first_day <= ?"
    return tx.value(sql, after, feeds, first.toordinal(), last.toordinal()) or None


def faults_of(tx: Transaction, feed: str, sha256: str) -> list[str] | None:
    """Those of the latest import of these bytes, if there was one."""
    sql = "SELECT findings FROM imports WHERE feed = ? AND sha256 = ? ORDER BY id DESC LIMIT 1"
    findings = tx.value(sql, feed, sha256)
    return json.loads(findings)["faults"] if findings else None
