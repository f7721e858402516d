"""Earlier reads and weather as arrays of floats, for fitting. No figure is taken from here unrounded."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np

from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.inputs import Inputs
from gasday.settlement.weather import daily_hdd
from gasday.store import meter_reads
from gasday.tariff.calendar import days, hours_in
from gasday.tariff.points import PointRow
from gasday.tariff.reads import metered
from gasday.tariff.units import BTU_PER_DT
from gasday.tariff.words import ACTUAL


def degree_days(inputs: Inputs, first: date, last: date) -> Floats:
    series = daily_hdd(inputs.view, first, last)
    return np.array([float(series[day].value) if day in series else np.nan for day in days(first, last)])


def reads(inputs: Inputs, rows: Sequence[PointRow], first: date, last: date) -> Floats:
    """Give Dt by point and day, from the whole reads that are believed.

    A sender's estimates count only for a point that has nothing else.
    """
    place = {row.service_point: at for at, row in enumerate(rows)}
    values = np.full((len(rows), (last - first).days + 1), np.nan)
    estimated = np.zeros(values.shape, dtype=bool)
    stored = meter_reads.days_read(inputs.tx)
    for ordinal in range(max(first.toordinal(), stored.start), min(last.toordinal() + 1, stored.stop)) if rows else ():
        if found := _of_day(inputs, date.fromordinal(ordinal), place):
            at, dt, guessed = zip(*found, strict=True)
            values[at, ordinal - first.toordinal()] = dt
            estimated[at, ordinal - first.toordinal()] = guessed
    values[estimated & (~np.isnan(values) & ~estimated).any(axis=1, keepdims=True)] = np.nan
    return values


def _of_day(inputs: Inputs, day: date, place: dict[str, int]) -> list[tuple[int, float, bool]]:
    """Give the place, the Dt and whether it is an estimate, of each of those points that has a whole read."""
    totals = meter_reads.totals(inputs.view, day.toordinal(), place.keys())
    per_unit, hours = inputs.btu_per_unit(day), hours_in(day)
    dt_per = {
        unit: float(per_unit[unit]) / BTU_PER_DT for unit in {unit for _, _, unit, _, _ in totals} & per_unit.keys()
    }
    found = {
        name: (place[name], float(quantity) * dt_per[unit], quality != ACTUAL)
        for name, quantity, unit, quality, count in totals
        if unit in dt_per and (count is None or count == hours)
    }
    if len(found) < len(totals):
        # A day that is in several rows, or short of hours, needs the hours themselves.
        several = [name for name, count in Counter(name for name, *_ in totals).items() if count > 1]
        for name, parts in meter_reads.of_day(inputs.view, day.toordinal(), several).items():
            found.pop(name, None)
            read = metered(parts, hours, per_unit)
            if read.hours is None and (btu := read.btu(per_unit)) is not None:
                found[name] = place[name], btu / BTU_PER_DT, not read.actual
    return list(found.values())
