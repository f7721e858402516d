"""Estimates. Each stands until a read replaces it, or a repair removes what it drew on."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.store.journal import View
from gasday.store.passed_over import Address
from gasday.store.row_sets import ESTIMATES
from gasday.tariff.numbers import plain, scaled
from gasday.tariff.units import DT_PLACES, as_dt


class EstimateKey(NamedTuple):
    """A point, and the digest of the hours that it had read, which is empty if it had none."""

    service_point: str
    hours_digest: str


class Estimate(NamedTuple):
    btu: int
    method: str


def of_day(view: View, day: date) -> dict[EstimateKey, Estimate]:
    columns = "service_point, hours_digest, usage_dt, method"
    rows = view.tx.rows(
        f"SELECT {columns} FROM estimates WHERE gas_day = ? AND {view.counts(ESTIMATES)}", day.toordinal()
    )
    return {
        EstimateKey(point, hours): Estimate(scaled(Decimal(dt), DT_PLACES), method) for point, hours, dt, method in rows
    }


def made_since(view: View, entry_id: int, first: int, last: int) -> list[tuple[Address, str]]:
    """Give the address and method of each estimate of those days that was made once that entry was in the journal."""
    sql = "SELECT as_of, service_point, gas_day, method FROM estimates WHERE gas_day BETWEEN ? AND ? AND as_of >= ?"
    rows = view.tx.rows(f"{sql} AND {view.counts(ESTIMATES)}", first, last, entry_id)
    return [(Address(ESTIMATES.name, as_of, point, day), method) for as_of, point, day, method in rows]


def add(view: View, day: date, estimates: Mapping[EstimateKey, Estimate]) -> None:
    rows = [(day.toordinal(), *key, view.as_of, plain(as_dt(btu)), method) for key, (btu, method) in estimates.items()]
    view.tx.insert("estimates", ("gas_day", "service_point", "hours_digest", "as_of", "usage_dt", "method"), rows)
