"""Settled days: their state, and each version of their figures."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import update
from sqlmodel import col, func, select, text

from gasday.store import blobs
from gasday.store.journal import Range, View
from gasday.store.tables.figures import Version
from gasday.store.tables.work import DayState
from gasday.store.transaction import Transaction
from gasday.tariff.figures import Figures
from gasday.tariff.numbers import plain

_COLUMNS = (*Figures._fields, "version", "working_digest")
_DECIMALS = [name for name in Figures._fields if name.endswith(("_dt", "_amount"))]
_LATEST = 2**31 - 1


class StoredFigures(NamedTuple):
    """An account's figures, with the version of the day that stored them."""

    figures: Figures
    version: int
    working_digest: str


class StorageFigures(NamedTuple):
    """What a tally of storage needs of an account's day. The quantities are None if it is held."""

    gas_day: date
    account: str
    service: str
    reported_csc_dt: Any
    dti_dt: Any
    csc_meter_dt: Any


def state(tx: Transaction, day: date) -> DayState | None:
    return tx.session.get(DayState, day, populate_existing=True)


def states(tx: Transaction, first: date = date.min, last: date = date.max) -> Sequence[DayState]:
    query = select(DayState).where(col(DayState.gas_day).between(first, last)).order_by(col(DayState.gas_day))
    return tx.session.exec(query).all()


def unfinished(tx: Transaction) -> Sequence[DayState]:
    """Give the days that are owed, waiting or held."""
    if not tx.has("days", which := "owed OR waiting OR held > 0"):
        return []
    return tx.session.exec(select(DayState).where(text(which)).order_by(col(DayState.gas_day))).all()


def owed(tx: Transaction) -> list[date]:
    """Give the settled days whose inputs have changed, in order."""
    return [each.gas_day for each in unfinished(tx) if each.owed]


def lacking(tx: Transaction, feed: str) -> list[date]:
    """Give the settled days that are still without something from the feed."""
    # Raw SQL, here and in `unsettled`, as every idle tick asks for each source.
    return [date.fromordinal(day) for (day,) in tx.rows("SELECT gas_day FROM days WHERE lacks LIKE ?", f"%{feed}%")]


def held_or_pending(tx: Transaction) -> Sequence[date]:
    return tx.session.exec(select(col(DayState.gas_day)).where(DayState.held + DayState.pending > 0)).all()


def settled_range(tx: Transaction) -> Range | None:
    first, last = tx.session.exec(select(func.min(DayState.gas_day), func.max(DayState.gas_day))).one()
    return Range(first, last) if first else None


def unsettled(tx: Transaction, first: date, last: date) -> list[date]:
    wanted = range(first.toordinal(), last.toordinal() + 1)
    among = "FROM days WHERE gas_day >= ? AND gas_day < ?"
    if tx.value(f"SELECT count(*) {among}", wanted.start, wanted.stop) == len(wanted):
        return []
    settled = {day for (day,) in tx.rows(f"SELECT gas_day {among}", wanted.start, wanted.stop)}
    return [date.fromordinal(day) for day in wanted if day not in settled]


def owe(tx: Transaction, ranges: Iterable[Range], only_held: bool = False) -> None:
    """Mark the settled days in these ranges to be settled again."""
    for first, last in ranges:
        marking = update(DayState).where(col(DayState.gas_day).between(first, last)).values(owed=True)
        tx.connection.execute(marking.where(col(DayState.held) > 0) if only_held else marking)


def versions(tx: Transaction, day: date) -> Sequence[Version]:
    return tx.session.exec(select(Version).where(Version.gas_day == day).order_by(col(Version.version))).all()


def _decoded(row: Sequence[Any]) -> StoredFigures:
    cells = dict(zip(_COLUMNS, row, strict=True))
    version, working_digest = cells.pop("version"), cells.pop("working_digest")
    cells["gas_day"] = date.fromordinal(cells["gas_day"])
    for name in _DECIMALS:
        cells[name] = cells[name] and Decimal(cells[name])
    return StoredFigures(Figures(**cells), version, working_digest)


def figures(tx: Transaction, first: date, last: date, version: int = _LATEST) -> list[StoredFigures]:
    """Give each account's figures on these days, as of a version, in order of day and account."""
    sql = f"SELECT {', '.join(_COLUMNS)} FROM figures WHERE gas_day BETWEEN ? AND ? AND version <= ?"
    rows = tx.rows(f"{sql} ORDER BY gas_day, account, version", first.toordinal(), last.toordinal(), version)
    latest = {(each.figures.gas_day, each.figures.account): each for each in map(_decoded, rows)}
    return [each for each in latest.values() if each.figures.basis is not None]


def history(tx: Transaction, day: date, account: str) -> list[StoredFigures]:
    """Give every version of an account's day. One in which it has no figures has no basis."""
    sql = f"SELECT {', '.join(_COLUMNS)} FROM figures WHERE gas_day = ? AND account = ? ORDER BY version"
    return [_decoded(row) for row in tx.rows(sql, day.toordinal(), account)]


def has_figures_or_lines(tx: Transaction, account: str) -> bool:
    return any(tx.value(f"SELECT 1 FROM {table} WHERE account = ? LIMIT 1", account) for table in ("figures", "lines"))


def working(tx: Transaction, stored: StoredFigures) -> bytes:
    sql = "SELECT body FROM workings WHERE gas_day = ? AND account = ? AND version = ?"
    return blobs.unpack(tx.value(sql, stored.figures.gas_day.toordinal(), stored.figures.account, stored.version))


def add_version(
    view: View,
    day: date,
    version: int,
    at: datetime,
    changed: Iterable[tuple[StoredFigures, bytes]],
    gone: Iterable[Figures],
) -> None:
    """Store a version: the `changed` accounts with their workings, and a row with no basis for each that has `gone`."""
    tx, ordinal = view.tx, day.toordinal()
    tx.add(Version(gas_day=day, version=version, as_of=view.as_of, settled_at=at))
    rows, workings = [], []
    for stored, body in changed:
        rows.append((*map(_encoded, stored.figures), version, stored.working_digest))
        workings.append((ordinal, stored.figures.account, version, blobs.pack(body)))
    tx.insert("figures", _COLUMNS, rows)
    tx.insert("workings", ("gas_day", "account", "version", "body"), workings)
    blanks = [(ordinal, old.esco, old.account, old.service, version, "", "") for old in gone]
    tx.insert("figures", ("gas_day", "esco", "account", "service", "version", "lacks", "working_digest"), blanks)


def _encoded(cell: object) -> object:
    if isinstance(cell, date):
        return cell.toordinal()
    return plain(cell) if isinstance(cell, Decimal) else cell


def storage_figures(tx: Transaction, first: date, last: date) -> list[StorageFigures]:
    """Give the few current figures that a tally needs, since it may cover years."""
    columns = "gas_day, account, service, basis, reported_csc_dt, dti_dt, csc_meter_dt"
    sql = f"SELECT {columns} FROM figures WHERE gas_day BETWEEN ? AND ? ORDER BY gas_day, account, version"
    found: dict[tuple[int, str], StorageFigures] = {}
    for day, account, service, basis, *quantities in tx.rows(sql, first.toordinal(), last.toordinal()):
        if basis is None:
            del found[day, account]
        else:
            dts = (text and Decimal(text) for text in quantities)
            found[day, account] = StorageFigures(date.fromordinal(day), account, service, *dts)
    return list(found.values())
