"""Leaf 127.42 §8: a cycle read against the ETU of its days, priced at each day's rolling rate.

ETU is linear, so any run of days is priced from running sums, at a cost that does not grow with its length.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from gasday.tariff import citations, points
from gasday.tariff.figures import Pending
from gasday.tariff.formulas import WordedFormula
from gasday.tariff.numbers import divide, rounded, scaled
from gasday.tariff.points import PointRow, etu_factors, sc3_group
from gasday.tariff.units import BTU_PER_DT, THERMS_PER_DT

ROLLING_DAYS = 30
RATE_PLACES = 4
TRANSPORT_RATES = ("mendon_transport", "caledonia_transport")
# Each read's amount is kept this finely, so that nothing is rounded to cents before the month's line.
AMOUNT_PLACES = 10


class Stretch(NamedTuple):
    """A run of a read's days under one of the point's rows. If the row did not hold the point then, nobody pays."""

    first_day: int
    last_day: int
    row: PointRow
    is_in_force: bool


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
    """Give a day's rate, from the prices of the gas days before it."""
    return rounded(sum(prices, Fraction()) / len(prices), RATE_PLACES)


DAY_PRICE = WordedFormula(
    day_price,
    "((niagara_midpoint + mendon_transport) + (south_point_midpoint + caledonia_transport)) / 2",
    citations.BOTH_PRICES_ARE_MIDPOINTS,
)
CASHOUT_RATE = WordedFormula(
    cashout_rate, "the mean price of the {days} days before, rounded to 4 decimals", citations.ROLLING_RATE
)


def stretches(rows: Sequence[PointRow], first: int, last: int) -> Iterator[Stretch]:
    """Cut a read's days up by row. A day that no row holds is weighted by the latest row begun, or else the first."""
    if first < rows[0].from_day:
        yield Stretch(first, min(last, rows[0].from_day - 1), rows[0], is_in_force=False)
    for place, (start, held_to, row) in enumerate(points.spans(rows), 1):
        end = rows[place].from_day - 1 if place < len(rows) else last
        if max(first, start) <= min(last, held_to):
            yield Stretch(max(first, start), min(last, held_to), row, is_in_force=True)
        if max(first, held_to + 1) <= min(last, end):
            yield Stretch(max(first, held_to + 1), min(last, end), row, is_in_force=False)


class _Days(NamedTuple):
    """The sums over a run of days."""

    length: int
    for_base: int
    for_heat: int
    for_base_at_rates: int
    for_heat_at_rates: int
    rates: int
    has_weather: bool
    has_rates: bool


def _most_places(values: Sequence[Decimal | None]) -> int:
    return max([0, *(-int(value.as_tuple().exponent) for value in values if value)])


class RunningSums:
    """Running sums from `first_day` of each day's weights and rate, with counts of the days that lack either.

    A day's ETU in therms is a point's base times its entry in `bases`, which is 1 by default, plus its heat times its
    entry in `hdds`.
    """

    def __init__(
        self,
        first_day: int,
        hdds: Sequence[Decimal | None],
        rates: Sequence[Decimal | None],
        bases: Sequence[Decimal] | None = None,
    ) -> None:
        bases = bases or [Decimal(1)] * len(hdds)
        places, rate_places = _most_places([*bases, *hdds]), max(RATE_PLACES, _most_places(rates))
        base, heat = ([scaled(weight or 0, places) for weight in weights] for weights in (bases, hdds))
        rate = [scaled(value or 0, rate_places) for value in rates]
        self._first = first_day
        self._per_btu = 10 ** (points.PLACES + places) * THERMS_PER_DT // BTU_PER_DT
        self._per_amount_unit = BTU_PER_DT * 10**rate_places // 10**AMOUNT_PLACES
        self._base, self._heat, self._rate = ([0, *accumulate(values)] for values in (base, heat, rate))
        self._base_at_rates = [0, *accumulate(map(mul, base, rate))]
        self._heat_at_rates = [0, *accumulate(map(mul, heat, rate))]
        self._no_weather = [0, *accumulate(int(value is None) for value in hdds)]
        self._no_rate = [0, *accumulate(int(value is None) for value in rates)]
        # Many reads cover the same days.
        self._days = lru_cache(maxsize=10_000)(self._sum_days)

    def _sum_days(self, first: int, last: int) -> _Days:
        def over(running: list[int]) -> int:
            return running[last - self._first + 1] - running[first - self._first]

        return _Days(
            length=last - first + 1,
            for_base=over(self._base),
            for_heat=over(self._heat),
            for_base_at_rates=over(self._base_at_rates),
            for_heat_at_rates=over(self._heat_at_rates),
            rates=over(self._rate),
            has_weather=not over(self._no_weather),
            has_rates=not over(self._no_rate),
        )

    def reconcile(self, read_btu: int, parts: Sequence[Stretch]) -> list[Priced] | None:
        """Spread the read over its days in proportion to ETU. None if the weather of a day is needed and missing."""
        weighed, whole_etu = [], 0
        for first, last, row, _ in parts:
            days = self._days(first, last)
            base, heat = etu_factors(row)
            if heat and not days.has_weather:
                return None
            etu = base * days.for_base + heat * days.for_heat
            weighed.append((days, etu, base * days.for_base_at_rates + heat * days.for_heat_at_rates))
            whole_etu += etu
        # Each day's share less its ETU is the same fraction of the whole difference.
        per_btu = self._per_btu
        difference = read_btu * per_btu - whole_etu
        divisor = (whole_etu or sum(days.length for days, _, _ in weighed)) * per_btu
        result = []
        for days, etu, etu_at_rates in weighed:
            # With no ETU at all, each day weighs the same.
            weight, value = (etu, etu_at_rates) if whole_etu else (days.length, days.rates)
            amount = divide(difference * value, divisor * self._per_amount_unit) if days.has_rates else None
            result.append(Priced(divide(etu, per_btu), divide(difference * weight, divisor), amount))
        return result
