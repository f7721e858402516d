"""Leaf 127.42 §8: a cycle read against the ETU of its days, priced at each day's rolling rate.

ETU is linear in HDD, so any run of days is priced from running sums, at a cost that does not grow with its length.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from gasday.tariff import points
from gasday.tariff.figures import Pending
from gasday.tariff.numbers import divide, rounded, scaled
from gasday.tariff.points import PointRow, etu_factors, sc3_group
from gasday.tariff.units import BTU_PER_DT, THERMS_PER_DT

ROLLING_DAYS = 30
RATE_PLACES = 4
TRANSPORT_RATES = ("mendon_transport", "caledonia_transport")
# Each read's amount is kept this finely, so that nothing is rounded to cents before the month's line.
AMOUNT_PLACES = 10
_PER_AMOUNT_UNIT = BTU_PER_DT * 10**RATE_PLACES // 10**AMOUNT_PLACES


class Stretch(NamedTuple):
    """A run of a read's days under one of the point's rows. If the row did not hold the point then, nobody pays."""

    first_day: int
    last_day: int
    row: PointRow
    is_held: bool


class Priced(NamedTuple):
    """What a stretch comes to. The amount is in `AMOUNT_PLACES`, and is None if a day of it has no rate."""

    etu_btu: int
    adjustment_btu: int
    amount: int | None


@dataclass
class Reconciled:
    """The sums of an account's cycle reads that are booked in one month. `sc3_btu` is by transition group."""

    reads: int = 0
    btu: int = 0
    amount: int = 0
    sc3_btu: dict[str, int] = field(default_factory=dict)
    unmeasured: Pending | None = None
    """Why the adjustment of some read is not known."""
    unpriced: Pending | None = None
    """Why the amount of some read is not known."""

    def add(self, row: PointRow, priced: Priced) -> None:
        self.btu += priced.adjustment_btu
        self.amount += priced.amount or 0
        if group := sc3_group(row):
            self.sc3_btu[group] = self.sc3_btu.get(group, 0) + priced.adjustment_btu


def day_price(niagara: Decimal, mendon: Decimal, south_point: Decimal, caledonia: Decimal) -> Fraction:
    """Give the mean of the two midpoints, each with its transport to the citygate."""
    return Fraction((niagara + mendon) + (south_point + caledonia)) / 2


def cashout_rate(prices: Sequence[Fraction]) -> Decimal:
    """Give a day's rate, from the prices of the 30 gas days before it."""
    return rounded(sum(prices, Fraction()) / ROLLING_DAYS, RATE_PLACES)


def stretches(rows: Sequence[PointRow], first: int, last: int) -> Iterator[Stretch]:
    """Cut a read's days up by row. A day that no row holds is weighted by the latest row begun, or else the first."""
    if first < rows[0].from_day:
        yield Stretch(first, min(last, rows[0].from_day - 1), rows[0], is_held=False)
    for place, (start, held_to, row) in enumerate(points.spans(rows), 1):
        end = rows[place].from_day - 1 if place < len(rows) else last
        if max(first, start) <= min(last, held_to):
            yield Stretch(max(first, start), min(last, held_to), row, is_held=True)
        if max(first, held_to + 1) <= min(last, end):
            yield Stretch(max(first, held_to + 1), min(last, end), row, is_held=False)


class RunningSums:
    """Running sums of HDD, rate and HDD × rate from `first_day`, with counts of the days that lack either."""

    def __init__(self, first_day: int, hdds: Sequence[Decimal | None], rates: Sequence[Decimal | None]) -> None:
        places = max([0, *(-int(hdd.as_tuple().exponent) for hdd in hdds if hdd)])
        hdd = [scaled(value or 0, places) for value in hdds]
        rate = [scaled(value or 0, RATE_PLACES) for value in rates]
        self._first = first_day
        self._one_hdd = 10**places
        self._per_btu = 10 ** (points.PLACES + places) * THERMS_PER_DT // BTU_PER_DT
        self._hdd = [0, *accumulate(hdd)]
        self._rate = [0, *accumulate(rate)]
        self._both = [0, *accumulate(h * r for h, r in zip(hdd, rate, strict=True))]
        self._no_weather = [0, *accumulate(int(value is None) for value in hdds)]
        self._no_rate = [0, *accumulate(int(value is None) for value in rates)]

    def reconcile(self, read_btu: int, parts: Sequence[Stretch]) -> list[Priced] | None:
        """Spread the read over its days in proportion to ETU. None if the weather of a day is needed and missing."""
        weighed, whole_etu, days = [], 0, 0
        for first, last, row, _ in parts:
            start, end = first - self._first, last - self._first + 1
            base, heat = etu_factors(row)
            if heat and self._no_weather[end] != self._no_weather[start]:
                return None
            base *= self._one_hdd
            etu = base * (end - start) + heat * (self._hdd[end] - self._hdd[start])
            etu_at_rates = base * (self._rate[end] - self._rate[start]) + heat * (self._both[end] - self._both[start])
            weighed.append((start, end, etu, etu_at_rates))
            whole_etu += etu
            days += end - start
        # Each day's share less its ETU is the same fraction of the whole difference.
        difference = read_btu * self._per_btu - whole_etu
        divisor = (whole_etu or days) * self._per_btu
        result = []
        for start, end, etu, etu_at_rates in weighed:
            # With no ETU at all, each day weighs the same.
            weight, value = (etu, etu_at_rates) if whole_etu else (end - start, self._rate[end] - self._rate[start])
            has_rates = self._no_rate[end] == self._no_rate[start]
            amount = divide(difference * value, divisor * _PER_AMOUNT_UNIT) if has_rates else None
            result.append(Priced(divide(etu, self._per_btu), divide(difference * weight, divisor), amount))
        return result
