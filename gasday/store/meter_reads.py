"""Daily and hourly reads. Days are ordinals, and the SQL is raw for speed."""

from collections.abc import Collection, Iterable, Iterator
from itertools import repeat

from gasday.store import row_sets
from gasday.store.journal import View
from gasday.store.row_sets import METER_READS, Scope
from gasday.store.transaction import Transaction
from gasday.tariff.reads import MeterRead

_COLUMNS = ", ".join(MeterRead._fields)


def of_day(view: View, day: int, only: Collection[str] | None = None) -> dict[str, list[MeterRead]]:
    """Give each point's rows, in the order of their imports."""
    which, values = ("", ()) if only is None else ("AND service_point IN ?", (only,))
    sql = f"SELECT {_COLUMNS} FROM meter_reads WHERE gas_day = ? {which} AND {view.counts(METER_READS)}"
    rows = view.tx.rows(f"{sql} ORDER BY service_point, import_id, part", day, *values)
    found: dict[str, list[MeterRead]] = {}
    for row in map(tuple.__new__, repeat(MeterRead), rows):
        found.setdefault(row.service_point, []).append(row)
    return found


def within(view: View, scope: Scope) -> list[MeterRead]:
    """Give the rows in scope, in the order of their imports."""
    days = scope.first.toordinal(), scope.last.toordinal()
    return [MeterRead(*row) for row in row_sets.select(view, METER_READS, _COLUMNS, scope.points, days)]


def totals(view: View, day: int, only: Collection[str]) -> list[tuple[str, str, str, str, int | None]]:
    """Give each row's point, quantity, unit, quality and count of hours, without the hours themselves."""
    columns = "service_point, quantity, unit, quality, hour_count"
    sql = f"SELECT {columns} FROM meter_reads WHERE gas_day = ? AND service_point IN ? AND {view.counts(METER_READS)}"
    return view.tx.rows(sql, day, only)


def days_read(tx: Transaction) -> range:
    """Give the days from the first with a read to the last."""
    first, last = (tx.value(f"SELECT {end}(gas_day) FROM meter_reads") for end in ("min", "max"))
    return range(first, last + 1) if first else range(0)


def days_with_reads(tx: Transaction, first: int, last: int) -> Iterator[int]:
    """Give each of those days that has a read. A mistyped year may put centuries between two of them."""
    day = first - 1
    while day := tx.value("SELECT min(gas_day) FROM meter_reads WHERE gas_day > ? AND gas_day <= ?", day, last):
        yield day


def first_import_on(tx: Transaction, day: int) -> int | None:
    """Find the earliest import that has stored a read of the day."""
    found: int | None = tx.value("SELECT min(import_id) FROM meter_reads WHERE gas_day = ?", day)
    return found


def points_read(view: View, first: int, last: int) -> set[str]:
    """Name the points that have a read on any of those days."""
    sql = f"SELECT DISTINCT service_point FROM meter_reads WHERE gas_day BETWEEN ? AND ? AND {view.counts(METER_READS)}"
    return set(view.tx.point_names(sql, first, last))


def add(tx: Transaction, rows: Iterable[MeterRead]) -> None:
    tx.insert("meter_reads", MeterRead._fields, rows)
