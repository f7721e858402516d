"""Cycle reads, clustered by the month in which they are booked. Days are ordinals, and the SQL is raw for speed."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from itertools import repeat
from operator import attrgetter

from gasday.store import row_sets
from gasday.store.journal import View
from gasday.store.passed_over import Address
from gasday.store.row_sets import CYCLE_READS, SERVICE_POINTS, Scope
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import CycleRead

_COLUMNS = ", ".join(CycleRead._fields)
_IN_ORDER = "ORDER BY month, service_point, last_day, first_day, import_id"
# Few enough to stay in the processor's cache.
_BATCH = 5000
# `CycleRead.key`, without a Python call for each row.
_key_of = attrgetter("service_point", "first_day", "last_day")


@lru_cache(maxsize=10_000)
def month_of(day: int) -> int:
    """Give the first day of the day's month."""
    return Month.of(date.fromordinal(day)).first.toordinal()


def address_of(read: CycleRead) -> Address:
    return Address(CYCLE_READS.name, read.import_id, read.service_point, read.last_day)


def months_booked(tx: Transaction) -> list[int]:
    """Give the first day of each month in which any cycle read has been booked, as ordinals."""
    found: list[int] = []
    while month := tx.value("SELECT min(month) FROM cycle_reads WHERE month > ?", found[-1] if found else 0):
        found.append(month)
    return found


def _stored(view: View, where: str, *values: object) -> list[CycleRead]:
    sql = f"SELECT {_COLUMNS} FROM cycle_reads WHERE {where} AND {view.counts(CYCLE_READS)} {_IN_ORDER}"
    return list(map(tuple.__new__, repeat(CycleRead), view.tx.rows(sql, *values)))


def _latest(rows: list[CycleRead]) -> Iterable[CycleRead]:
    return dict(zip(map(_key_of, rows), rows, strict=True)).values()


def latest_words(rows: list[CycleRead]) -> list[CycleRead]:
    """Give the latest word on each span, in order of last day, from one point's rows in the order of their imports."""
    return sorted(_latest(rows), key=attrgetter("last_day", "first_day"))


def current(rows: Iterable[CycleRead]) -> list[CycleRead]:
    """Give the reads that stand, from rows in the order of their imports."""
    return [row for row in _latest(list(rows)) if row.quantity is not None]


def within(view: View, scope: Scope) -> list[CycleRead]:
    """Give the rows that end in scope, replaced ones and cancellations too, in the order of their imports."""
    days = scope.first.toordinal(), scope.last.toordinal()
    return [CycleRead(*row) for row in row_sets.select(view, CYCLE_READS, _COLUMNS, scope.points, days)]


def latest(view: View, months: Collection[int], points: Collection[str]) -> dict[str, list[CycleRead]]:
    """Give each point's latest word on every span that it has had, cancellations included, in order of last day."""
    found: dict[str, list[CycleRead]] = {}
    rows = _stored(view, "month IN ? AND service_point IN ?", months, points) if months and points else []
    for row in _latest(rows):
        found.setdefault(row.service_point, []).append(row)
    return found


def booked_in(view: View, month: Month, account: str | None) -> Iterator[list[CycleRead]]:
    """Give the month's current reads, of all points or of those ever in an account, in batches of whole points."""
    first, after = month.first.toordinal(), ""
    if account:
        ever_in = "service_point IN (SELECT service_point FROM service_points WHERE account = ?)"
        yield current(_stored(view, f"month = ? AND {ever_in}", first, account))
        return
    ends = "SELECT service_point FROM cycle_reads WHERE month = ? AND service_point > ? ORDER BY 1 LIMIT 1 OFFSET ?"
    while after is not None:
        through = view.tx.value(ends, first, after, _BATCH)
        bound, values = ("", ()) if through is None else ("AND service_point <= ?", (through,))
        yield current(_stored(view, f"month = ? AND service_point > ? {bound}", first, after, *values))
        after = through


def points_with_large_reads(tx: Transaction, month: int, first: int, last: int, least: Mapping[str, int]) -> list[str]:
    """Name the points that may have a read in the month, ending on those days, of at least so much of its unit."""
    # The database's own arithmetic only narrows the search. Each read that it finds is judged exactly.
    is_large = " OR ".join(["(unit = ? AND CAST(quantity AS DOUBLE PRECISION) >= ?)"] * len(least))
    sql = (
        f"SELECT DISTINCT service_point FROM cycle_reads WHERE month = ? AND last_day BETWEEN ? AND ? AND ({is_large})"
    )
    return [name for (name,) in tx.rows(sql, month, first, last, *(cell for pair in least.items() for cell in pair))]


def read_dates(view: View, months: Collection[int], points: Collection[str]) -> set[tuple[str, int]]:
    """Give the point and last day of each current read of those points in those months."""
    sql = (
        "SELECT service_point, last_day, first_day, quantity IS NULL FROM cycle_reads "
        f"WHERE month IN ? AND service_point IN ? AND {view.counts(CYCLE_READS)} {_IN_ORDER}"
    )
    rows = view.tx.rows(sql, months, points) if months and points else []
    is_cancelled = {(point, last, first): cancelled for point, last, first, cancelled in rows}
    return {(point, last) for (point, last, _), cancelled in is_cancelled.items() if not cancelled}


def of_unknown_points(view: View, month: Month) -> set[str]:
    """Name the points that are not known, and have a current read in the month."""
    booked = month.first.toordinal()
    names = view.tx.point_names(
        "SELECT service_point FROM cycle_reads WHERE month = ? "
        f"EXCEPT SELECT service_point FROM service_points WHERE {view.counts(SERVICE_POINTS)} ORDER BY 1",
        booked,
    )
    return {point for point, _ in read_dates(view, [booked], names)}


def points_unread_since(view: View, day: int) -> Iterator[list[str]]:
    """Name, in batches, the points that may be as old as that day, and have no current read that ends after it."""
    months = [month for month in months_booked(view.tx) if month >= month_of(day)]
    ending_later = f"FROM cycle_reads WHERE month = ? AND last_day > {day:d} AND {view.counts(CYCLE_READS)}"
    # Only a point with no such read at all, or with a cancellation, needs a closer look.
    old_enough = f"SELECT service_point FROM service_points WHERE from_day <= {day:d}"
    never_read = old_enough + f" EXCEPT SELECT service_point {ending_later}" * len(months)
    cancelled = f" UNION SELECT service_point {ending_later} AND quantity IS NULL" * len(months)
    names = view.tx.point_names(f"{never_read}{cancelled} ORDER BY 1", *months, *months)
    for start in range(0, len(names), _BATCH):
        batch = names[start : start + _BATCH]
        read = {point for point, last_day in read_dates(view, months, batch) if last_day > day}
        yield [name for name in batch if name not in read]


def first_day_booked(view: View, month: Month) -> int | None:
    """Find the earliest day that any of the month's reads covers."""
    sql = f"SELECT min(first_day) FROM cycle_reads WHERE month = ? AND {view.counts(CYCLE_READS)}"
    found: int | None = view.tx.value(sql, month.first.toordinal())
    return found


def last_day_booked(view: View, month: Month) -> int | None:
    """Find the latest day that any of the month's reads covers."""
    sql = f"SELECT max(last_day) FROM cycle_reads WHERE month = ? AND {view.counts(CYCLE_READS)}"
    found: int | None = view.tx.value(sql, month.first.toordinal())
    return found


def add(tx: Transaction, rows: Iterable[CycleRead]) -> None:
    tx.insert("cycle_reads", (*CycleRead._fields, "month"), [(*row, month_of(row.last_day)) for row in rows])
