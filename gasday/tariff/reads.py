"""Which of a daily-metered point's reads count for a gas day."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gasday.tariff.numbers import scaled
from gasday.tariff.units import to_btu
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

    def cells(self) -> list[tuple[int, str]]:
        """Give each hour that it has, or else `WHOLE_DAY`, with the quantity's text."""
        if self.hours is None:
            return [(WHOLE_DAY, self.quantity)]
        return [(hour, text) for hour, text in enumerate(self.hours.split(",")) if text]


class Slot(NamedTuple):
    """The quantity of one hour or of the whole day, and the row that gave it."""

    quantity: Decimal
    row: MeterRead


Slots = dict[int, Slot]
"""By hour of the day, or under `WHOLE_DAY`."""


class Metered(NamedTuple):
    """A point's day: its quantity in each unit, and the rows that count. `hours` is given only if some are missing."""

    by_unit: dict[str, Decimal]
    rows: Sequence[MeterRead]
    hours: Slots | None = None

    @property
    def actual(self) -> bool:
        return ESTIMATED not in [row.quality for row in self.rows]

    def btu(self, per_unit: Mapping[str, Fraction]) -> int | None:
        """Convert the day's sum. It is None for a volume with no heat content."""
        if len(self.by_unit) == 1:
            ((unit, quantity),) = self.by_unit.items()
            return to_btu(quantity, per_unit[unit]) if unit in per_unit else None
        if not self.by_unit.keys() <= per_unit.keys():
            return None
        return scaled(sum(Fraction(quantity) * per_unit[unit] for unit, quantity in self.by_unit.items()), 0)


def replaces(quality: str, standing: MeterRead) -> bool:
    """Whether a read of this quality replaces the standing one. An estimate never replaces an actual read."""
    return quality == ACTUAL or standing.quality != ACTUAL


def standing(rows: Iterable[MeterRead]) -> Slots:
    """Give what is current, from rows in the order of their imports."""
    slots: Slots = {}
    for row in rows:
        for slot, text in row.cells():
            if slot not in slots or replaces(row.quality, slots[slot].row):
                slots[slot] = Slot(Decimal(text), row)
    return slots


def metered(rows: Sequence[MeterRead], hours_in_day: int, per_unit: Mapping[str, Fraction]) -> Metered:
    """Give what a point's rows of one day come to. An actual read for the whole day outranks its hours."""
    if len(rows) == 1 and rows[0].hour_count in (None, hours_in_day):
        return Metered({rows[0].unit: Decimal(rows[0].quantity)}, rows)
    hours = standing(rows)
    whole = hours.pop(WHOLE_DAY, None)
    has_every_hour = len(hours) == hours_in_day
    if whole and (whole.row.quality == ACTUAL or not _gives_way(whole, hours, has_every_hour, per_unit)):
        return Metered({whole.row.unit: whole.quantity}, [whole.row])
    by_unit: dict[str, Decimal] = {}
    for quantity, row in hours.values():
        by_unit[row.unit] = by_unit.get(row.unit, 0) + quantity
    return Metered(by_unit, sorted({hour.row for hour in hours.values()}), None if has_every_hour else hours)


def _gives_way(estimate: Slot, hours: Slots, has_every_hour: bool, per_unit: Mapping[str, Fraction]) -> bool:
    """Whether a sender's estimate of the day yields to a whole day of hours, or to actual hours that exceed it."""
    actual = [hour for hour in hours.values() if hour.row.quality == ACTUAL]

    def btu(slot: Slot) -> Fraction:
        # With no heat content the account is held, whichever is chosen.
        return Fraction(slot.quantity) * per_unit.get(slot.row.unit, 1)

    return bool(actual) and (has_every_hour or sum(map(btu, actual)) > btu(estimate))
