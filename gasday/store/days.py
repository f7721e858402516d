"""Settled days: their state, and each version of their figures."""

import zlib
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import update
from sqlmodel import col, select, text

from gasday.store import blobs
from gasday.store.journal import Range, View
from gasday.store.tables.figures import Version
from gasday.store.tables.work import DayState
from gasday.store.transaction import Transaction
from gasday.tariff.figures import Figures
from gasday.tariff.numbers import plain

_COLUMNS = (*Figures._fields, "version", "working_digest")
_EXACT = [at for at, name in enumerate(Figures._fields) if name.endswith(("_dt", "_amount"))]
_LATEST = 2**31 - 1


class Stored(NamedTuple):
    figures: Figures
    version: int
    working_digest: str


def state(tx: Transaction, day: date) -> DayState | None:
    return tx.session.get(DayState, day, populate_existing=True)


def states(tx: Transaction, first: date = date.min, last: date = date.max) -> Sequence[DayState]:
    query = select(DayState).where(col(DayState.gas_day).between(first, last)).order_by(col(DayState.gas_day))
    return tx.session.exec(query).all()


def unfinished(tx: Transaction) -> Sequence[DayState]:
    """Days that are owed, waiting or held."""
    if not tx.has("days", which := "owed OR waiting OR held > 0"):
        return []
    return tx.session.exec(select(DayState).where(text(which)).order_by(col(DayState.gas_day))).all()


def lacking(tx: Transaction, feed: str) -> list[date]:
    return [date.fromordinal(day) for (day,) in tx.rows("SELECT gas_day FROM days WHERE lacks LIKE ?", f"%{feed}%")]


def settled_range(tx: Transaction) -> Range | None:
    first, last = (tx.value(f"SELECT {end}(gas_day) FROM days") for end in ("min", "max"))
    return (date.fromordinal(first), date.fromordinal(last)) if first else None


def unsettled(tx: Transaction, first: date, last: date) -> list[date]:
    wanted = range(first.toordinal(), last.toordinal() + 1)
    among = "FROM days WHERE gas_day >= ? AND gas_day < ?"
    if tx.value(f"SELECT count(*) {among}", wanted.start, wanted.stop) == len(wanted):
        return []
    settled = {day for (day,) in tx.rows(f"SELECT gas_day {among}", wanted.start, wanted.stop)}
    return [date.fromordinal(day) for day in wanted if day not in settled]


def owe(tx: Transaction, ranges: Iterable[Range], only_held: bool = False) -> None:
    for first, last in ranges:
        which = [col(DayState.gas_day).between(first, last), *([col(DayState.held) > 0] * only_held)]
        tx.connection.execute(update(DayState).where(*which).values(owed=True))


def versions(tx: Transaction, day: date) -> Sequence[Version]:
    return tx.session.exec(select(Version).where(Version.gas_day == day).order_by(col(Version.version))).all()


def _stored(row: Sequence[Any]) -> Stored:
    cells = list(row[:-2])
    cells[0] = date.fromordinal(cells[0])
    for at in _EXACT:
        cells[at] = cells[at] and Decimal(cells[at])
    return Stored(Figures._make(cells), *row[-2:])


def figures(tx: Transaction, first: date, last: date, version: int = _LATEST) -> list[Stored]:
    """Each account's figures on these days, as of a version, in order of day and account."""
    sql = f"SELECT {', '.join(_COLUMNS)} FROM figures WHERE gas_day BETWEEN ? AND ? AND version <= ?"
    rows = tx.rows(f"{sql} ORDER BY gas_day, account, version", first.toordinal(), last.toordinal(), version)
    return [_stored(row) for row in {(row[0], row[2]): row for row in rows}.values() if row[4] is not None]


def history(tx: Transaction, day: date, account: str) -> list[Stored]:
    """Every version of an account's day. One in which it has no figures has no basis."""
    sql = f"SELECT {', '.join(_COLUMNS)} FROM figures WHERE gas_day = ? AND account = ? ORDER BY version"
    return [_stored(row) for row in tx.rows(sql, day.toordinal(), account)]


def has_figures(tx: Transaction, account: str) -> bool:
    return bool(tx.value("SELECT 1 FROM figures WHERE account = ? LIMIT 1", account))


def working(tx: Transaction, stored: Stored) -> bytes:
    sql = "SELECT body FROM workings WHERE gas_day = ? AND account = ? AND version = ?"
    return blobs.unpack(tx.value(sql, stored.figures.gas_day.toordinal(), stored.figures.account, stored.version))


def add_version(
    view: View, day: date, version: int, at: datetime, changed: Iterable[tuple[Stored, bytes]], gone: Iterable[Figures]
) -> None:
    tx, ordinal = view.tx, day.toordinal()
    tx.add(Version(gas_day=day, version=version, as_of=view.as_of, settled_at=at))
    rows, workings = [], []
    for stored, body in changed:
        cells = (plain(cell) if isinstance(cell, Decimal) else cell for cell in stored.figures[1:])
        rows.append((ordinal, *cells, version, stored.working_digest))
        workings.append((ordinal, stored.figures.account, version, zlib.compress(body)))
    tx.insert("figures", _COLUMNS, rows)
    tx.insert("workings", ("gas_day", "account", "version", "body"), workings)
    blanks = [(ordinal, old.esco, old.account, old.service, "", version, "") for old in gone]
    tx.insert("figures", (*Figures._fields[:4], *_COLUMNS[-3:]), blanks)


def storage_figures(tx: Transaction, first: date, last: date) -> list[tuple[date, str, str, Any, Any, Any]]:
    """Day, account, service, reported CSC and the two DTI deliveries: all that a long tally needs."""
    columns = "gas_day, account, service, basis, reported_csc_dt, dti_dt, csc_meter_dt"
    sql = f"SELECT {columns} FROM figures WHERE gas_day BETWEEN ? AND ? ORDER BY gas_day, account, version"
    rows = {row[:2]: row for row in tx.rows(sql, first.toordinal(), last.toordinal())}.values()
    return [
        (
            date.fromordinal(day),
            account,
            service,
            reported and Decimal(reported),
            dti and Decimal(dti),
            meter and Decimal(meter),
        )
        for day, account, service, basis, reported, dti, meter in rows
        if basis is not None
    ]


def held_or_pending(tx: Transaction) -> list[date]:
    return [date.fromordinal(day) for (day,) in tx.rows("SELECT gas_day FROM days WHERE held + pending > 0")]
