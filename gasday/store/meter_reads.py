"""Daily and hourly reads. Days are ordinals."""

from collections.abc import Collection, Iterable
from itertools import repeat

from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.reads import MeterRead

_COLUMNS = ", ".join(MeterRead._fields)


def of_day(view: View, day: int, only: Collection[str] | None = None) -> dict[str, list[MeterRead]]:
    """Each point's rows, in the order of their imports."""
    which, values = ("", ()) if only is None else ("AND service_point IN ?", (only,))
    sql = f"SELECT {_COLUMNS} FROM meter_reads WHERE gas_day = ? {which} AND {view.live}"
    rows = view.tx.rows(f"{sql} ORDER BY service_point, import_id, part", day, *values)
    found: dict[str, list[MeterRead]] = {}
    for row in map(tuple.__new__, repeat(MeterRead), rows):
        found.setdefault(row[1], []).append(row)
    return found


def totals(view: View, day: int, only: Collection[str]) -> list[tuple[str, str, str, str, int | None]]:
    """Point, quantity, unit, quality and count of hours, without the hours themselves."""
    columns = "service_point, quantity, unit, quality, hour_count"
    sql = f"SELECT {columns} FROM meter_reads WHERE gas_day = ? AND service_point IN ? AND {view.live}"
    return view.tx.rows(sql, day, only)


def days_read(tx: Transaction) -> range:
    """From the first day with a read to the last."""
    first, last = (tx.value(f"SELECT {end}(gas_day) FROM meter_reads") for end in ("min", "max"))
    return range(first, last + 1) if first else range(0)


def add(tx: Transaction, rows: Iterable[MeterRead]) -> None:
    tx.insert("meter_reads", MeterRead._fields, rows)
