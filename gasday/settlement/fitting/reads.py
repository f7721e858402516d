"""Points' cycle reads, with the weather of their days, as arrays of floats for fitting."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain, repeat
from math import nan

import numpy as np
from numpy.typing import NDArray

from gasday.settlement.estimation import history
from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.fitting.drift import LONGEST_READ_DAYS
from gasday.settlement.inputs import Inputs
from gasday.store import cycle_reads
from gasday.tariff import calendar
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import own_first_day
from gasday.tariff.units import BTU_PER_THERM
from gasday.tariff.words import ACTUAL

Flags = NDArray[np.bool_]
Ordinals = NDArray[np.int64]

MONTHS = 15
_MOST_READS = 24  # of one point, so that a point read every day does not widen the arrays of all
_LEAST_WEATHER = 0.8  # the share of a read's days that must have weather; the rest are taken to be like them
_READ = np.dtype([("place", int), ("first_day", int), ("last_day", int), ("therms", float), ("estimated", bool)])


@dataclass(frozen=True)
class Reads:
    """Each field is [points x reads], oldest first. A point with fewer reads than others ends in reads of no days."""

    last_day: Ordinals
    days: Ordinals
    use: Floats  # therms a day
    hdd: Floats  # degree days a day
    estimated: Flags
    measured: Flags  # it has weather, and a heat content if it is a volume

    @property
    def first_day(self) -> Ordinals:
        return self.last_day - self.days + 1

    @property
    def usable(self) -> Flags:
        return self.measured & ~self.estimated


class ReadLoader:
    """Loads the reads that are booked from `since` through `last`, a batch of points at a time."""

    def __init__(self, inputs: Inputs, last: date, since: Month | None = None) -> None:
        self._inputs, self._last = inputs, last
        start = (since or Month.of(last).plus(1 - MONTHS)).first
        booked = cycle_reads.months_booked(inputs.tx)
        self._months = [month for month in booked if start <= date.fromordinal(month) <= last]
        self._first = start - timedelta(LONGEST_READ_DAYS)
        # A read is converted at the heat content of its last day. A volume without one has no factor.
        self._therms_per_unit = {
            day.toordinal(): {unit: float(btu / BTU_PER_THERM) for unit, btu in inputs.btu_per_unit(day).items()}
            for day in calendar.days(start, Month.of(last).last)
        }
        hdd = history.degree_days(inputs, self._first, last)
        self._hdd_before = np.concatenate([[0.0], np.nancumsum(hdd)])
        self._weather_days_before = np.concatenate([[0], np.cumsum(np.isfinite(hdd))])

    def load(self, names: Sequence[str]) -> Reads:
        """Give a row of reads for each of the points, in their order."""
        places = {name: place for place, name in enumerate(names)}
        # A month at a time is much quicker than all at once, as its rows stay in the processor's cache.
        listed = np.concatenate([np.empty(0, _READ), *(self._booked_in(month, places) for month in self._months)])
        table = _by_point(listed[listed["last_day"] <= self._last.toordinal()], len(names))
        last_day, present = table["last_day"].copy(), table["last_day"] > 0
        first_day = _own_first_days(table["first_day"], last_day)
        days = np.where(present, last_day - first_day + 1, 0)
        use, hdd = table["therms"] / np.maximum(days, 1), self._mean_hdd(first_day, last_day)
        measured = present & np.isfinite(use) & np.isfinite(hdd)
        use, hdd = np.where(measured, use, 0.0), np.where(measured, hdd, 0.0)
        return Reads(last_day, days, use, hdd, table["estimated"].copy(), measured)

    def _booked_in(self, month: int, places: dict[str, int]) -> NDArray[np.void]:
        # A point whose factors are far too low has its true reads doubted, and it is the one that most needs a fit.
        stated = cycle_reads.latest(self._inputs.view.stated(), [month], places.keys())
        therms_per = self._therms_per_unit
        reads = [
            (
                places[name],
                first_day,
                last_day,
                float(quantity) * therms_per[last_day].get(unit, nan),
                quality != ACTUAL,
            )
            for name, first_day, last_day, quantity, unit, quality, _, _ in chain.from_iterable(stated.values())
            if quantity is not None
        ]
        return np.array(reads, _READ)

    def _mean_hdd(self, first_day: Ordinals, last_day: Ordinals) -> Floats:
        """Give each read's HDD a day, or NaN where too many of its days have no weather."""
        start, end = (np.maximum(day - self._first.toordinal(), 0) for day in (first_day, last_day + 1))
        known = self._weather_days_before[end] - self._weather_days_before[start]
        mean = (self._hdd_before[end] - self._hdd_before[start]) / np.maximum(known, 1)
        return np.where(known >= _LEAST_WEATHER * (last_day - first_day + 1), mean, np.nan)


def _by_point(listed: NDArray[np.void], points: int) -> NDArray[np.void]:
    """Lay reads that are in order of day out as [points x reads], keeping each point's latest."""
    listed = listed[np.argsort(listed["place"], kind="stable")]
    counts = np.bincount(listed["place"], minlength=points)
    later_reads = counts.cumsum()[listed["place"]] - np.arange(len(listed)) - 1
    kept = np.minimum(counts, _MOST_READS)
    table = np.zeros((points, kept.max(initial=1)), _READ)
    table[np.arange(table.shape[1]) < kept[:, None]] = listed[later_reads < _MOST_READS]
    return table


def _own_first_days(first_day: Ordinals, last_day: Ordinals) -> Ordinals:
    """Give a read date that two reads share to the earlier one."""
    shared = (first_day > 0) & (first_day == np.pad(last_day[:, :-1], ((0, 0), (1, 0))))
    own = first_day.copy()
    own[shared] = list(map(own_first_day, first_day[shared].tolist(), last_day[shared].tolist(), repeat(True)))
    return own
