"""Which of a daily-metered point's reads count for a gas day."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gasday.tariff.words import ACTUAL, ESTIMATED

WHOLE_DAY = -1
CEILING_TIMES_DESIGN_DAY = 10


class MeterRead(NamedTuple):
    """What one import said of a point's day, in one unit and quality.

    `quantity` is decimal text: the day's, or the sum of `hours`, which has a cell for each hour, apart by commas.
    """

    gas_day: int
    service_point: str
    import_id: int
    part: int
    quantity: str
    unit: str
    quality: str
    hour_count: int | None
    hours: str | None
    line: int
    last_line: int


Slots = dict[int, tuple[Decimal, MeterRead]]
"""Quantities by hour of the day, or under `WHOLE_DAY`."""


class Metered(NamedTuple):
    """`hours` is given only if some are missing."""

    by_unit: dict[str, Decimal]
    rows: Sequence[MeterRead]
    hours: Slots | None = None

    @property
    def actual(self) -> bool:
        return ESTIMATED not in [row.quality for row in self.rows]


def replaces(quality: str, standing: MeterRead) -> bool:
    """An estimate never replaces an actual read."""
    return quality == ACTUAL or standing.quality != ACTUAL


def standing(rows: Iterable[MeterRead]) -> Slots:
    """What is current, from rows in the order of their imports."""
    slots: Slots = {}
    for row in rows:
        for slot, text in [(WHOLE_DAY, row.quantity)] if row.hours is None else enumerate(row.hours.split(",")):
            if text and (slot not in slots or replaces(row.quality, slots[slot][1])):
                slots[slot] = Decimal(text), row
    return slots


def metered(rows: Sequence[MeterRead], hours_in_day: int, per_unit: Mapping[str, Fraction]) -> Metered:
    """An actual read for the whole day outranks its hours."""
    if len(rows) == 1 and rows[0].hour_count in (None, hours_in_day):
        return Metered({rows[0].unit: Decimal(rows[0].quantity)}, rows)
    hours = standing(rows)
    whole = hours.pop(WHOLE_DAY, None)
    complete = len(hours) == hours_in_day
    if whole and (whole[1].quality == ACTUAL or not _belied(whole, hours, complete, per_unit)):
        return Metered({whole[1].unit: whole[0]}, [whole[1]])
    by_unit: dict[str, Decimal] = {}
    for quantity, row in hours.values():
        by_unit[row.unit] = by_unit.get(row.unit, 0) + quantity
    return Metered(by_unit, sorted({row for _, row in hours.values()}), None if complete else hours)


def _belied(
    estimate: tuple[Decimal, MeterRead], hours: Slots, complete: bool, per_unit: Mapping[str, Fraction]
) -> bool:
    """A sender's estimate of the day gives way to a whole day of hours, and to actual hours that already exceed it."""
    actual = [cell for cell in hours.values() if cell[1].quality == ACTUAL]

    def btu(quantity: Decimal, row: MeterRead) -> Fraction:
        # With no heat content the account is held, whichever is chosen.
        return Fraction(quantity) * per_unit.get(row.unit, 1)

    return bool(actual) and (complete or sum(btu(*cell) for cell in actual) > btu(*estimate))
