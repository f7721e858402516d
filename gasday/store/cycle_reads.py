"""Cycle reads, clustered by the month in which they are booked. Days are ordinals."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import repeat

from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import CycleRead

_COLUMNS = ", ".join(CycleRead._fields)
_BATCH = 20_000


@lru_cache(maxsize=10_000)
def month_of(day: int) -> int:
    return Month.of(date.fromordinal(day)).first.toordinal()


def months_booked(tx: Transaction) -> list[int]:
    found = [0]
    while month := tx.value("SELECT min(month) FROM cycle_reads WHERE month > ?", found[-1]):
        found.append(month)
    return found[1:]


def _stated(view: View, where: str, *values: object) -> list[CycleRead]:
    sql = f"SELECT {_COLUMNS} FROM cycle_reads WHERE {where} AND {view.live}"
    rows = view.tx.rows(f"{sql} ORDER BY month, service_point, last_day, first_day, import_id", *values)
    return list(map(tuple.__new__, repeat(CycleRead), rows))


def latest(view: View, months: Collection[int], points: Collection[str]) -> dict[str, list[CycleRead]]:
    """Each point's latest word on every span that it has had, cancellations included, in order of last day."""
    found: dict[str, list[CycleRead]] = {}
    rows = _stated(view, "month IN ? AND service_point IN ?", months, points) if months and points else []
    for row in {row[:3]: row for row in rows}.values():
        found.setdefault(row[0], []).append(row)
    return found


def _current(rows: list[CycleRead]) -> list[CycleRead]:
    return [row for row in {row[:3]: row for row in rows}.values() if row[3] is not None]


def booked_in(view: View, month: Month, account: str | None) -> Iterator[list[CycleRead]]:
    """The month's current reads, of all points or of those ever in an account, in batches that keep a point whole."""
    first, after = month.first.toordinal(), ""
    if account:
        ever_in = "service_point IN (SELECT service_point FROM service_points WHERE account = ?)"
        yield _current(_stated(view, f"month = ? AND {ever_in}", first, account))
        return
    ends = "SELECT service_point FROM cycle_reads WHERE month = ? AND service_point > ? ORDER BY 1 LIMIT 1 OFFSET ?"
    while after is not None:
        through = view.tx.value(ends, first, after, _BATCH)
        bound, values = ("", ()) if through is None else ("AND service_point <= ?", (through,))
        yield _current(_stated(view, f"month = ? AND service_point > ? {bound}", first, after, *values))
        after = through


def read_dates(view: View, months: Collection[int], points: Collection[str]) -> set[tuple[str, int]]:
    """The point and last day of each current read."""
    sql = (
        "SELECT service_point, last_day, first_day, quantity IS NULL FROM cycle_reads WHERE month IN ? AND "
        f"service_point IN ? AND {view.live} ORDER BY month, service_point, last_day, first_day, import_id"
    )
    cancelled = {row[:3]: row[3] for row in view.tx.rows(sql, months, points)} if months and points else {}
    return {span[:2] for span, gone in cancelled.items() if not gone}


def cancelled_by(view: View, import_id: int) -> list[CycleRead]:
    return _stated(view, "import_id = ? AND quantity IS NULL", import_id)


def first_day_booked(view: View, month: Month) -> int | None:
    sql = f"SELECT min(first_day) FROM cycle_reads WHERE month = ? AND {view.live}"
    return view.tx.value(sql, month.first.toordinal())  # type: ignore[no-any-return]


def add(tx: Transaction, rows: Iterable[CycleRead]) -> None:
    tx.insert("cycle_reads", (*CycleRead._fields, "month"), [(*row, month_of(row[2])) for row in rows])
