"""Each small pool's drift: the gas that its cycle reads metered, over the ETU of the same days."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import chain
from math import ceil

from gasday.settlement.inputs import Inputs
from gasday.store import cycle_reads, points
from gasday.store.journal import View
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import CycleRead, own_first_day
from gasday.tariff.numbers import rounded
from gasday.tariff.points import PointRow
from gasday.tariff.reconciliation import Priced, stretches
from gasday.tariff.units import to_btu

MOST_POINTS = 300
LONGEST_READ_DAYS = 400


@dataclass
class Drift:
    """A pool's part of the reads that are booked in a month. If `sampled`, they are those of only some points."""

    month: Month
    account: str
    sampled: bool
    reads: int = 0
    metered_btu: int = 0
    etu_btu: int = 0

    @property
    def ratio(self) -> Decimal | None:
        """Metered over ETU, or None if the ETU was zero."""
        return rounded(Fraction(self.metered_btu, self.etu_btu), 3) if self.etu_btu else None


def pool_drifts(inputs: Inputs, first: Month, last: Month, most_points: int | None = MOST_POINTS) -> list[Drift]:
    """Give the drift of each small pool in each month that has reads, in order of account and month.

    A pool of over `most_points` is sampled evenly. A read that lacks weather or a heat content is left out.
    """
    since, until = first.first.toordinal(), last.first.toordinal()
    if not (months := [month for month in cycle_reads.months_booked(inputs.tx) if since <= month <= until]):
        return []
    comparison, drifts = _EtuComparison(inputs, first, last), []
    for account in sorted(inputs.small_accounts):
        timelines = points.timelines_in(inputs.view, [account])
        step = max(1, ceil(len(timelines) / most_points)) if most_points else 1
        by_month: dict[Month, Drift] = {}
        for read in _own_reads(inputs.view, months, list(timelines)[::step]):
            if parts := comparison.parts_of(read, timelines[read.service_point], account):
                month = Month.of(date.fromordinal(read.last_day))
                drift = by_month.setdefault(month, Drift(month, account, sampled=step > 1))
                drift.reads += 1
                drift.etu_btu += sum(part.etu_btu for part in parts)
                drift.metered_btu += sum(part.etu_btu + part.adjustment_btu for part in parts)
        drifts += [by_month[month] for month in sorted(by_month)]
    return drifts


def _own_reads(view: View, months: list[int], names: list[str]) -> Iterator[CycleRead]:
    """Give the points' current reads that are booked in the months, each cut to its own days."""

    def current(booked: Collection[int]) -> list[CycleRead]:
        return cycle_reads.current(chain.from_iterable(cycle_reads.latest(view, booked, names).values()))

    reads = current(months)
    earlier = current({cycle_reads.month_of(read.first_day) for read in reads} - set(months))
    read_dates = {(read.service_point, read.last_day) for read in reads + earlier}
    for read in reads:
        shared = (read.service_point, read.first_day) in read_dates
        yield read._replace(first_day=own_first_day(read.first_day, read.last_day, shared))


class _EtuComparison:
    """Compares reads with their ETU by the reconciliation's arithmetic, and no prices."""

    def __init__(self, inputs: Inputs, first: Month, last: Month) -> None:
        start = first.first - timedelta(LONGEST_READ_DAYS)
        self._start = start.toordinal()
        self._sums = inputs.market(start, last.last).running_sums(start, last.last)
        self._btu_per_unit = cache(inputs.btu_per_unit)

    def parts_of(self, read: CycleRead, timeline: list[PointRow], account: str) -> list[Priced]:
        """Give the ETU and the adjustment of each run of the read's days that is the account's."""
        per_unit = self._btu_per_unit(date.fromordinal(read.last_day)).get(read.unit)
        if per_unit is None or read.first_day < self._start:
            return []
        parts = list(stretches(timeline, read.first_day, read.last_day))
        if (priced := self._sums.reconcile(to_btu(Decimal(read.quantity or 0), per_unit), parts)) is None:
            return []
        return [
            each for part, each in zip(parts, priced, strict=True) if part.is_in_force and part.row.account == account
        ]
