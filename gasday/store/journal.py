"""The journal, and the ledger as it stood at any entry of it."""

import json
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from datetime import date, datetime
from enum import Enum, auto
from typing import NamedTuple, Self

from sqlalchemy import select as core_select
from sqlmodel import col, func, select

from gasday.errors import GasdayError
from gasday.feeds.document import encodable
from gasday.store.passed_over import NOT_DOUBTS, in_effect, is_kept
from gasday.store.row_sets import RowSet
from gasday.store.tables.journal import Change, Entry, Import, ImportTerms
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month

IMPORT, UNDO, CONFIRM, WITHDRAWAL, RERATE, FIRST_DAY = "import", "undo", "confirm", "withdrawal", "rerate", "first_day"
REPLAY = "replay"
"""The entry under which a repair stores an earlier import's rows again."""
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


class Showing(Enum):
    """Which stored rows a view counts."""

    BELIEVED = auto()
    STATED = auto()
    """The doubted ones too."""
    EVERYTHING = auto()
    """Those that were undone, withdrawn or replayed too."""


class View:
    """The inputs as of an entry: its imports and all before it, less what was undone or passed over by then."""

    def __init__(self, tx: Transaction, as_of: int | None = None) -> None:
        self.tx, self._showing = tx, Showing.BELIEVED
        self.as_of = newest_entry(tx) if as_of is None else as_of
        acts = tx.rows("SELECT id, kind, target FROM entries WHERE kind IN ? AND id <= ?", (UNDO, REPLAY), self.as_of)
        self._replayed: dict[int, int] = {entry: target for entry, kind, target in acts if kind == REPLAY}
        self.undone: dict[int, int] = {target: entry for entry, kind, target in acts if kind == UNDO}
        """The imports that are undone, each with the entry that undid it."""

    def showing(self, showing: Showing) -> "View":
        other = copy(self)
        other._showing = showing
        return other

    def stated(self) -> "View":
        """Give the same view with the doubted rows counted, which is what a new file is compared with."""
        return self.showing(Showing.STATED)

    def origin(self, entry_id: int) -> int:
        """Give the import whose file holds the rows that an entry stored."""
        return self._replayed.get(entry_id, entry_id)

    def entries_of(self, imports: Collection[int]) -> set[int]:
        """Give every entry under which rows of these imports are stored."""
        return {*imports, *(entry for entry, target in self._replayed.items() if target in imports)}

    @property
    def void_entries(self) -> list[int]:
        """The entries whose rows do not count at all, as their imports are undone."""
        return [] if self._showing is Showing.EVERYTHING else sorted(self.entries_of(self.undone))

    def counts(self, rows: RowSet) -> str:
        """Give the SQL condition that a row of the set counts."""
        live = f"{rows.entry} <= {self.as_of:d}"
        if rows.entry == "import_id" and (void := self.void_entries):
            live += f" AND import_id NOT IN ({', '.join(map(str, void))})"
        if self._showing is Showing.EVERYTHING:
            return live
        # Most ledgers pass nothing over, and are spared a look-up for each row.
        if not self.tx.value("SELECT 1 FROM passed_over WHERE row_set = ? LIMIT 1", rows.name):
            return live
        address = (
            f"p.row_set = '{rows.name}' AND p.import_id = {rows.table}.{rows.entry} "
            f"AND p.subject = {rows.table}.service_point AND p.day = {rows.table}.{rows.day}"
        )
        return f"{live} AND NOT EXISTS (SELECT 1 FROM passed_over p WHERE {address} AND {self._is_passed_over})"

    def passed_over(self, row_set: str, first: int, last: int) -> set[tuple[int, str]]:
        """Give the import and subject of each row of those days that does not count."""
        if self._showing is Showing.EVERYTHING:
            return set()
        sql = "SELECT import_id, subject FROM passed_over p WHERE row_set = ? AND day BETWEEN ? AND ?"
        return set(self.tx.rows(f"{sql} AND {self._is_passed_over}", row_set, first, last))

    @property
    def _is_passed_over(self) -> str:
        which = f"cause IN {NOT_DOUBTS}" if self._showing is Showing.STATED else f"NOT ({is_kept(self.as_of)})"
        return f"{in_effect(self.as_of)} AND {which}"


def record(
    tx: Transaction, kind: str, at: datetime, actor: str, reason: str | None = None, target: int | None = None
) -> int:
    """Add an entry, and give its number.

    It is numbered by hand under the write lock, so that the numbers have no gaps and follow the order of commits.
    """
    who, why = encodable(actor), reason and encodable(reason)
    entry = Entry(id=newest_entry(tx) + 1, kind=kind, at=at, actor=who, reason=why, target=target)
    tx.add(entry)
    return entry.id


def entry(tx: Transaction, entry_id: int) -> Entry:
    return tx.session.get_one(Entry, entry_id)


def begun_at(tx: Transaction) -> datetime | None:
    """Give the time of the first entry."""
    return tx.session.exec(select(Entry.at).where(Entry.id == 1)).first()


def entries_between(tx: Transaction, after: int, through: int, day: date) -> Sequence[Entry]:
    """Give the entries in a span of the journal that may have changed the day."""
    touching = select(Change.entry_id).where(
        col(Change.entry_id).between(after + 1, through), Change.first_day <= day, Change.last_day >= day
    )
    return tx.session.exec(select(Entry).where(col(Entry.id).in_(touching)).order_by(col(Entry.id))).all()


def has_acts_since(tx: Transaction, entry_id: int) -> bool:
    """Whether any later entry is something other than an import."""
    return tx.has("entries", f"id > {entry_id:d} AND kind <> '{IMPORT}'")


def has_repair_between(tx: Transaction, after: int, before: int) -> bool:
    """Whether an undo or a withdrawal came between two entries."""
    return tx.has("entries", f"id > {after:d} AND id < {before:d} AND kind IN ('{UNDO}', '{WITHDRAWAL}')")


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
    """Give the last import of each feed that is not undone."""
    stands = col(Import.id).not_in(list(View(tx).undone))
    newest = select(func.max(Import.id)).where(Import.status != WITHDRAWAL, stands).group_by(Import.feed)
    query = select(Import, Entry).join(Entry).where(col(Import.id).in_(newest))
    return [Imported(*row) for row in tx.session.exec(query)]


def terms_of(tx: Transaction, import_id: int) -> ImportTerms:
    return tx.session.get_one(ImportTerms, import_id)


class AcceptedImport(NamedTuple):
    """What repair needs to know of an import, without its findings and bytes."""

    id: int
    status: str
    sender: str | None
    first_day: date | None
    last_day: date | None

    def may_speak_of(self, first: date, last: date) -> bool:
        return (self.first_day or date.min) <= last and first <= (self.last_day or date.max)


def accepted(tx: Transaction, feed: str, first: date = date.min, last: date = date.max) -> list[AcceptedImport]:
    """Give a feed's withdrawals and unrefused imports that may speak of those days, oldest first, undone or not."""
    query = (
        core_select(col(Import.id), col(Import.status))
        .add_columns(col(ImportTerms.sender), col(ImportTerms.first_day), col(ImportTerms.last_day))
        .where(col(ImportTerms.import_id) == Import.id, col(Import.feed) == feed, col(Import.status) != REFUSED)
        .where(col(ImportTerms.first_day).is_(None) | (col(ImportTerms.first_day) <= last))
        .where(col(ImportTerms.last_day).is_(None) | (col(ImportTerms.last_day) >= first))
    )
    return [AcceptedImport(*row) for row in tx.connection.execute(query.order_by(col(Import.id)))]


def first_import_from(tx: Transaction, feed: str, sender: str) -> int | None:
    """Find the first import of a feed that came from that sender and was not refused."""
    tx.flush()
    sql = "SELECT id FROM imports JOIN import_terms ON import_id = id WHERE feed = ? AND sender = ? AND status != ?"
    found: int | None = tx.value(f"{sql} ORDER BY id LIMIT 1", feed, sender, REFUSED)
    return found


def newest_baseline(tx: Transaction, sender: str | None) -> ImportTerms | None:
    """Give the terms of the sender's latest extract that is a baseline, or else of anyone's."""
    query = select(ImportTerms).where(col(ImportTerms.baseline).is_not(None))
    order = col(ImportTerms.sender).is_distinct_from(sender), col(ImportTerms.import_id).desc()
    return tx.session.exec(query.order_by(*order).limit(1)).first()


def one_import_of_each_limits(tx: Transaction, feed: str) -> Sequence[int]:
    """Give one of a feed's imports for each set of limits that any of them was made under."""
    query = select(func.min(ImportTerms.import_id)).where(ImportTerms.import_id == Import.id, Import.feed == feed)
    return tx.session.exec(query.group_by(col(ImportTerms.limits))).all()


def last_rerating(tx: Transaction, month: Month, after: int, through: int) -> int | None:
    """Find the latest entry in a span of the journal that rerated the month."""
    query = select(func.max(Entry.id)).where(
        Entry.kind == RERATE, Entry.target == month.first.toordinal(), col(Entry.id).between(after + 1, through)
    )
    return tx.session.exec(query).one()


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


def first_change(tx: Transaction, after: int, feeds: Collection[str], first: date, last: date) -> int | None:
    """Find the first later entry of those feeds that may have changed any of those days."""
    query = select(func.min(Change.entry_id)).where(
        Change.entry_id > after, col(Change.feed).in_(feeds), Change.last_day >= first, Change.first_day <= last
    )
    return tx.session.exec(query).one()
