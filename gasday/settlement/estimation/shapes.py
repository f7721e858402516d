"""Filling out a day with hours missing, from the point's usual hourly shape."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta

import numpy as np

from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.inputs import Inputs
from gasday.store import meter_reads
from gasday.tariff.calendar import CENTRAL, HOUR, hours_in, start_of
from gasday.tariff.reads import WHOLE_DAY, MeterRead, standing

_DAYS = 28
_SAME_WEEKDAY_WEIGHT = 4
# With less of the usual day than this read, the hours say too little of its level to be trusted alone.
_TELLING_SHARE = 0.25
# One wild hour must not set the level of all the others.
_MOST_TIMES_USUAL = 4


def usual_shapes(inputs: Inputs, day: date, names: Collection[str]) -> dict[str, Floats]:
    """Give the share of the gas day's use that falls in each of its hours, for the points that have earlier hours."""
    sums: dict[str, Floats] = {}
    for age in range(1, _DAYS + 1):
        earlier = day - timedelta(age)
        found = meter_reads.of_day(inputs.view, earlier.toordinal(), names) if hours_in(earlier) == 24 else {}
        for name, rows in found.items():
            if len(hours := _hours(rows)) == 24 and (total := hours.sum()):
                weight = _SAME_WEEKDAY_WEIGHT if age % 7 == 0 else 1
                sums[name] = sums.get(name, 0.0) + hours * (weight / total)
    # On the day of a clock change each hour takes the share of its time on the clock.
    start = start_of(day)
    first_hour = start.astimezone(CENTRAL).hour
    clock = [((start + at * HOUR).astimezone(CENTRAL).hour - first_hour) % 24 for at in range(hours_in(day))]
    return {name: shape[clock] / total for name, shape in sums.items() if (total := shape[clock].sum())}


def _hours(rows: list[MeterRead]) -> Floats:
    """Give the quantities of the hours that a point's rows hold, in order, or none if their units differ."""
    first, *others = rows
    if not others and first.hours and first.hour_count == 24:
        return np.array(first.hours.split(","), dtype=float)
    hours = [cell for slot, cell in sorted(standing(rows).items()) if slot != WHOLE_DAY]
    if len({row.unit for _, row in hours}) > 1:
        return np.empty(0)
    return np.array([float(quantity) for quantity, _ in hours])


def missing_btu(known: Mapping[int, int], shape: Floats, whole_day_btu: float | None, etu_btu: float | None) -> int:
    """Estimate the Btu of the absent hours. `whole_day_btu` is the day's estimate if it had no hours at all."""
    share = float(shape[list(known)].sum())
    scaled_up = sum(known.values()) / share if share else 0.0
    if usual := max(whole_day_btu or 0, etu_btu or 0):
        scaled_up = min(scaled_up, _MOST_TIMES_USUAL * usual)
    trust = 1.0 if whole_day_btu is None else min(1.0, share / _TELLING_SHARE)
    return round(max(0.0, 1 - share) * (trust * scaled_up + (1 - trust) * (whole_day_btu or 0.0)))
