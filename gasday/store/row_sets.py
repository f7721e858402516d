"""The sets of rows that are about service points, and finding those within a scope."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

from gasday.store.passed_over import Address

if TYPE_CHECKING:
    from gasday.store.journal import View


class Scope(NamedTuple):
    """Some of a feed's rows: those of these points, or with None of all, that are dated in a span of days."""

    points: frozenset[str] | None = None
    first: date = date.min
    last: date = date.max

    def has_point(self, point: str) -> bool:
        return self.points is None or point in self.points

    def cut_to(self, points: Iterable[str], days: Collection[int]) -> "Scope":
        """Narrow the scope to those points, and to the span of those days, which are ordinals."""
        first, last = date.fromordinal(min(days)), date.fromordinal(max(days))
        return Scope(frozenset(points), max(first, self.first), min(last, self.last))

    def has_day(self, ordinal: int) -> bool:
        return self.first.toordinal() <= ordinal <= self.last.toordinal()


class RowSet(NamedTuple):
    """A table, or the part of it that meets `condition`, with the columns that make up a row's address."""

    name: str
    table: str
    day: str
    entry: str = "import_id"
    condition: str = "1 = 1"


METER_READS = RowSet("meter_reads", "meter_reads", day="gas_day")
# Its key starts with the month. Stepping through the months lets a point be looked up in each.
_EACH_MONTH = (
    "WITH RECURSIVE booked(month) AS (SELECT min(month) FROM cycle_reads UNION ALL "
    "SELECT (SELECT min(c.month) FROM cycle_reads c WHERE c.month > booked.month) FROM booked WHERE month IS NOT NULL) "
    "SELECT month FROM booked"
)
CYCLE_READS = RowSet("cycle_reads", "cycle_reads", day="last_day", condition=f"month IN ({_EACH_MONTH})")
SERVICE_POINTS = RowSet("service_points", "service_points", day="from_day")
ESTIMATES = RowSet("estimates", "estimates", day="gas_day", entry="as_of")
REGISTERS = {
    feed: RowSet(f"{feed}.registers", "registers", day="at", condition=f"feed = '{feed}'")
    for feed in ("meter_reads", "cycle_reads")
}


def select(
    view: "View",
    rows: RowSet,
    columns: str,
    points: Collection[str] | None,
    days: tuple[int, int] | None = None,
    entries: Collection[int] | None = None,
) -> list[Any]:
    """Give columns of the rows that count in the view, in the order of their imports. Each None is no bound."""
    conditions, values = [rows.condition, view.counts(rows)], list[object]()
    if points is not None:
        conditions.append("service_point IN ?")
        values.append(points)
    if days is not None:
        conditions.append(f"{rows.day} BETWEEN ? AND ?")
        values += days
    if entries is not None:
        conditions.append("import_id IN ?")
        values.append(entries)
    where = " AND ".join(conditions)
    return view.tx.rows(f"SELECT {columns} FROM {rows.table} WHERE {where} ORDER BY import_id", *values)


def addresses(view: "View", rows: RowSet, scope: Scope, entries: Collection[int]) -> set[Address]:
    """Give the addresses of the rows in scope that those entries stored. Indexes are taken whatever their day."""
    days = None if rows.table == "registers" else (scope.first.toordinal(), scope.last.toordinal())
    found = select(view, rows, f"import_id, service_point, {rows.day}", scope.points, days, entries)
    return {Address(rows.name, *row) for row in found}


def lines_of(view: "View", rows: RowSet, point: str, first: int, last: int) -> list[tuple[int, int, int]]:
    """Give the import, line and day of each of a point's rows of those days."""
    return select(view, rows, f"import_id, line, {rows.day}", [point], (first, last))
