"""The journal, and the ledger as it stood at any entry of it."""

import json
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple, Self

from sqlmodel import col, func, select

from gasday.errors import GasdayError
from gasday.feeds.document import printable
from gasday.store.tables.journal import Change, Entry, Import
from gasday.store.transaction import Transaction

IMPORT, UNDO, CONFIRM = "import", "undo", "confirm"
LOADED, PARTLY, REFUSED = "loaded", "partly_loaded", "refused"


class Range(NamedTuple):
    """A run of days, with both ends included."""

    first: date
    last: date

    @classmethod
    def of_ordinal(cls, day: int) -> Self:
        return cls(date.fromordinal(day), date.fromordinal(day))


class Imported(NamedTuple):
    """An import, with the entry that says who made it and when."""

    file: Import
    entry: Entry


def newest_entry(tx: Transaction) -> int:
    # Raw SQL, as every view and every idle tick asks.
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
    """Add an entry, and give its number.

    It is numbered by hand under the write lock, so that the numbers have no gaps and follow the order of commits.
    """
    who, why = printable(actor), reason and printable(reason)
    entry = Entry(id=newest_entry(tx) + 1, kind=kind, at=at, actor=who, reason=why, target=target)
    tx.add(entry)
    return entry.id


def begun_at(tx: Transaction) -> datetime | None:
    """Give the time of the first entry."""
    return tx.session.exec(select(Entry.at).where(Entry.id == 1)).first()


def entries_between(tx: Transaction, after: int, through: int, day: date) -> Sequence[Entry]:
    """Give the entries in a span of the journal that may have changed the day."""
    touching = select(Change.entry_id).where(
        col(Change.entry_id).between(after + 1, through), Change.first_day <= day, Change.last_day >= day
    )
    return tx.session.exec(select(Entry).where(col(Entry.id).in_(touching)).order_by(col(Entry.id))).all()


def entries_of_kind(tx: Transaction, kind: str) -> dict[int | None, Entry]:
    """Give the entries of a kind, by their targets."""
    return {entry.target: entry for entry in tx.session.exec(select(Entry).where(Entry.kind == kind))}


def one_import(tx: Transaction, import_id: int) -> Import:
    if 0 < import_id <= newest_entry(tx) and (found := tx.session.get(Import, import_id)):
        return found
    raise GasdayError(f"there is no import {import_id}; `gasday imports` lists them")


def imports(tx: Transaction, feed: str | None = None) -> list[Imported]:
    query = select(Import, Entry).join(Entry).order_by(col(Import.id))
    return [Imported(*row) for row in tx.session.exec(query.where(Import.feed == feed) if feed else query)]


def newest_imports(tx: Transaction) -> list[Imported]:
    """Give the last import of each feed."""
    newest = select(func.max(Import.id)).group_by(Import.feed)
    query = select(Import, Entry).join(Entry).where(col(Import.id).in_(newest))
    return [Imported(*row) for row in tx.session.exec(query)]


def origin_of(tx: Transaction, import_id: int) -> str:
    """Name the file or source that an import came from."""
    return tx.session.exec(select(Import.origin).where(Import.id == import_id)).one()


def faults_of(tx: Transaction, feed: str, sha256: str) -> list[str] | None:
    """Give the faults of the latest import of these bytes, if there was one."""
    query = select(Import.findings).where(Import.feed == feed, Import.sha256 == sha256).order_by(col(Import.id).desc())
    findings = tx.session.exec(query.limit(1)).first()
    return json.loads(findings)["faults"] if findings else None


def note_changes(tx: Transaction, entry_id: int, feed: str, ranges: Iterable[Range]) -> list[Range]:
    """Store the days that an entry may have changed, and give them back merged."""
    merged: list[Range] = []
    for first, last in sorted(ranges):
        if merged and (first - merged[-1].last).days <= 1:
            merged[-1] = Range(merged[-1].first, max(merged[-1].last, last))
        else:
            merged.append(Range(first, last))
    tx.session.add_all(Change(entry_id=entry_id, first_day=first, last_day=last, feed=feed) for first, last in merged)
    tx.flush()
    return merged


def changes_of(tx: Transaction, entry_id: int) -> list[Range]:
    rows = tx.session.exec(select(Change).where(Change.entry_id == entry_id))
    return [Range(row.first_day, row.last_day) for row in rows]


def first_change(tx: Transaction, after: int, feeds: Collection[str], first: date, last: date) -> int | None:
    """Find the first later entry of those feeds that may have changed any of those days."""
    query = select(func.min(Change.entry_id)).where(
        Change.entry_id > after, col(Change.feed).in_(feeds), Change.last_day >= first, Change.first_day <= last
    )
    return tx.session.exec(query).one()
