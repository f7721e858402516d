"""Estimates. Each is made once, and stands until a read replaces it."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.store.journal import View
from gasday.tariff.numbers import plain, scaled
from gasday.tariff.units import DT_PLACES, as_dt

_COLUMNS = ("gas_day", "service_point", "hours_digest", "usage_dt", "method", "as_of")


class Estimate(NamedTuple):
    btu: int
    method: str


def of_day(view: View, day: date) -> dict[tuple[str, str], Estimate]:
    """By point, and the digest of the hours that it had."""
    sql = f"SELECT {', '.join(_COLUMNS[1:5])} FROM estimates WHERE gas_day = ? AND as_of <= ?"
    rows = view.tx.rows(sql, day.toordinal(), view.as_of)
    return {(point, hours): Estimate(scaled(Decimal(dt), DT_PLACES), method) for point, hours, dt, method in rows}


def add(view: View, day: date, estimates: Mapping[tuple[str, str], Estimate]) -> None:
    rows = [(day.toordinal(), *key, plain(as_dt(btu)), method, view.as_of) for key, (btu, method) in estimates.items()]
    view.tx.insert("estimates", _COLUMNS, rows)
