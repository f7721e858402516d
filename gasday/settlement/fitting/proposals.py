"""New rows for the small points, with the factors that their cycle reads bear out."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.errors import GasdayError
from gasday.settlement.fitting.climate import Climate
from gasday.settlement.fitting.model import Fit, fit_points
from gasday.settlement.fitting.reads import ReadLoader
from gasday.settlement.inputs import Inputs
from gasday.store import cycle_reads, points
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import divide
from gasday.tariff.points import PLACES, PointRow, spans
from gasday.tariff.units import THERMS_PER_DT

_AT_A_TIME = 1000  # points, whose arrays then stay in the processor's cache
_TENTH, _MILLIONTH = 10 ** (PLACES - 1), 10 ** (PLACES - 6)  # in the units of a point's row


class Proposal(NamedTuple):
    """A point's rows from the day on, with later switches and its end kept. Only a sound fit changes their values."""

    rows: list[PointRow]
    fit: Fit


def last_day_booked(tx: Transaction, through: date | None = None) -> date:
    """Give the last day of the latest month that has cycle reads, going no further than `through`."""
    limit = through or date.max
    if not (months := [month for month in cycle_reads.months_booked(tx) if month <= limit.toordinal()]):
        raise GasdayError(f"there are no cycle reads{f' by {through}' if through else ''}; import cycle_reads first")
    return min(Month.of(date.fromordinal(months[-1])).last, limit)


def proposals(inputs: Inputs, from_day: date, reads_through: date, climate: Climate) -> Iterator[Proposal]:
    """Fit each point that is in a small account on the day or later, in order of name."""
    loader, small = ReadLoader(inputs, reads_through), inputs.small_accounts
    for batch in points.names(inputs.tx):
        for start in range(0, len(batch), _AT_A_TIME):
            timelines = points.timelines(inputs.view, batch[start : start + _AT_A_TIME])
            wanted = {name: rows for name, all_rows in timelines.items() if (rows := _from(all_rows, from_day, small))}
            for rows, fit in zip(wanted.values(), fit_points(loader.load(list(wanted))), strict=True):
                yield Proposal([_refitted(row, fit, climate) for row in rows] if fit.sound else rows, fit)


def _from(timeline: list[PointRow], day: date, accounts: Collection[str]) -> list[PointRow]:
    """Give the rows that put a point in one of the accounts on the day or later, cut to start no earlier."""
    first = day.toordinal()
    return [
        row._replace(from_day=max(starts, first))
        for starts, ends, row in spans(timeline)
        if ends >= first and row.account in accounts
    ]


def _refitted(row: PointRow, fit: Fit, climate: Climate) -> PointRow:
    """Round the factors, once, and work the rest out from them exactly. What the climate cannot give is kept."""
    base, heat = round(fit.base_therms * 10**6) * _MILLIONTH, round(fit.heat_therms * 10**6) * _MILLIONTH
    annual, design_day = row.annual_therms, row.design_day_dt
    if climate.normal_hdd is not None:
        annual = divide(365 * base + _times(heat, climate.normal_hdd), _TENTH) * _TENTH
    if climate.design_hdd is not None:
        design_day = divide(base + _times(heat, climate.design_hdd), THERMS_PER_DT * _MILLIONTH) * _MILLIONTH
    return row._replace(base_therms=base, heat_therms=heat, annual_therms=annual, design_day_dt=design_day)


def _times(heat: int, hdd: Decimal) -> int:
    numerator, denominator = hdd.as_integer_ratio()
    return divide(heat * numerator, denominator)
