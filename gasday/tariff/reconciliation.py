"""Leaf 127.42 §8: a cycle read against the ETU of its days, priced at each day's rolling rate.

ETU is linear in HDD, so any run of days is priced from running sums, at a cost that does not grow with its length.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from gasday.tariff import points
from gasday.tariff.numbers import divide, rounded, scaled
from gasday.tariff.points import PointRow, etu_factors
from gasday.tariff.units import BTU_PER_DT, THERMS_PER_DT

ROLLING_DAYS = 30
RATE_PLACES = 4
# Each read's amount is kept this finely, so that nothing is rounded to cents before the month's line.
AMOUNT_PLACES = 10
_PER_AMOUNT_UNIT = BTU_PER_DT * 10**RATE_PLACES // 10**AMOUNT_PLACES

# A run of days under one row: its first and last day, the row, and whether the row held the point then.
Stretch = tuple[int, int, PointRow, bool]
# For one stretch: its ETU and its adjustment in Btu, and the amount, unless a day of it has no rate.
Priced = tuple[int, int, int | None]


def day_price(niagara: Decimal, mendon: Decimal, south_point: Decimal, caledonia: Decimal) -> Fraction:
    return Fraction((niagara + mendon) + (south_point + caledonia)) / 2


def cashout_rate(prices: Sequence[Fraction]) -> Decimal:
    """From the prices of the 30 gas days before."""
    return rounded(sum(prices, Fraction()) / ROLLING_DAYS, RATE_PLACES)


def stretches(rows: Sequence[PointRow], first: int, last: int) -> Iterator[Stretch]:
    """A read's days by row. A day that no row holds is weighted by the latest row begun, or else the first."""
    if first < rows[0].from_day:
        yield first, min(last, rows[0].from_day - 1), rows[0], False
    for place, (start, held_to, row) in enumerate(points.spans(rows), 1):
        end = rows[place].from_day - 1 if place < len(rows) else last
        if max(first, start) <= min(last, held_to):
            yield max(first, start), min(last, held_to), row, True
        if max(first, held_to + 1) <= min(last, end):
            yield max(first, held_to + 1), min(last, end), row, False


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
        weighed, whole = [], 0
        for first, last, row, _ in parts:
            i, j = first - self._first, last - self._first + 1
            base, heat = etu_factors(row)
            if heat and self._no_weather[j] != self._no_weather[i]:
                return None
            base *= self._one_hdd
            etu = base * (j - i) + heat * (self._hdd[j] - self._hdd[i])
            priced = base * (self._rate[j] - self._rate[i]) + heat * (self._both[j] - self._both[i])
            weighed.append((i, j, etu, priced))
            whole += etu
        # Each day's share less its ETU is the same fraction of the whole difference.
        difference = read_btu * self._per_btu - whole
        divisor = (whole or parts[-1][1] - parts[0][0] + 1) * self._per_btu
        result = []
        for i, j, etu, priced in weighed:
            weight, value = (etu, priced) if whole else (j - i, self._rate[j] - self._rate[i])
            has_rates = self._no_rate[j] == self._no_rate[i]
            amount = divide(difference * value, divisor * _PER_AMOUNT_UNIT) if has_rates else None
            result.append((divide(etu, self._per_btu), divide(difference * weight, divisor), amount))
        return result
