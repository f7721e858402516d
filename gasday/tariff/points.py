"""Service points: when each row holds, and the cohorts whose sums stand in for millions of them.

Days are ordinals and quantities are integers scaled to `PLACES`, because this runs for every point.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.tariff.numbers import divide, unscaled
from gasday.tariff.words import CSC_ENHANCED, CSC_SMALL, DAILY, DAILY_SC10

PLACES = 9
FOREVER = date.max.toordinal()
_LARGE_FROM = 35_000 * 10**PLACES
_TRANSITION_DATE = date(1996, 11, 1).toordinal()
# Leaf 130.3: a class 3 point pays the transition cost or the surcharge, by the day on which it joined the class.
EARLY, LATE, UNDATED = SC3_GROUPS = ("early", "late", "undated")


class PointRow(NamedTuple):
    service_point: str
    from_day: int
    to_day: int | None
    account: str
    service_class: int
    annual_therms: int
    design_day_dt: int | None
    base_therms: int | None
    heat_therms: int | None
    sc3_since: int | None
    converted_from: int | None
    new_load_dt: int | None
    import_id: int
    line: int

    def stated(self) -> tuple[object, ...]:
        """Give all that the row says, without the import and line that it came from."""
        return self[:_STATED_FIELDS]


_STATED_FIELDS = PointRow._fields.index("import_id")


class Cohort(NamedTuple):
    """Points that every formula treats alike."""

    account: str
    service_class: int
    large: bool
    sc3_group: str
    converted: bool


@dataclass(slots=True)
class Sums:
    """A cohort's totals, or a change in them."""

    points: int = 0
    annual_therms: int = 0
    base_therms: int = 0
    heat_therms: int = 0
    design_day_dt: int = 0
    new_load_dt: int = 0
    without_design_day: int = 0

    def add(self, row: PointRow, sign: int) -> None:
        base, heat = etu_factors(row)
        self.points += sign
        self.annual_therms += sign * row.annual_therms
        self.base_therms += sign * base
        self.heat_therms += sign * heat
        if row.design_day_dt is None:
            self.without_design_day += sign
        else:
            self.design_day_dt += sign * row.design_day_dt
        if row.new_load_dt:
            self.new_load_dt += sign * row.new_load_dt


def quantity(units: int) -> Decimal:
    return unscaled(units, PLACES)


def etu_factors(row: PointRow) -> tuple[int, int]:
    """Give the therms a day and a degree day. With neither given, the year's use is spread evenly."""
    if row.base_therms is None and row.heat_therms is None:
        return divide(row.annual_therms, 365), 0
    return row.base_therms or 0, row.heat_therms or 0


def sc3_group(row: PointRow) -> str:
    """Give a class 3 point's transition group. A point of another class has none, which is written as ""."""
    if row.service_class != 3:
        return ""
    if row.sc3_since is None:
        return UNDATED
    return EARLY if row.sc3_since <= _TRANSITION_DATE else LATE


def cohort_key(row: PointRow) -> tuple[str, int, bool, str, bool]:
    """Give the fields of the row's `Cohort`. A plain tuple is quicker to make."""
    large, converted = row.annual_therms >= _LARGE_FROM, row.converted_from in (1, 5)
    return row.account, row.service_class, large, sc3_group(row), converted


def spans(rows: Sequence[PointRow]) -> Iterator[tuple[int, int, PointRow]]:
    """Give the first and last day on which each of one point's rows holds. The rows are in order of `from_day`."""
    for place, row in enumerate(rows, 1):
        last = row.to_day or FOREVER
        yield row.from_day, min(last, rows[place].from_day - 1) if place < len(rows) else last, row


def row_on(rows: Sequence[PointRow], day: int) -> PointRow | None:
    for row in reversed(rows):
        if row.from_day <= day:
            return row if row.to_day is None or day <= row.to_day else None
    return None


def fits(row: PointRow, service: str) -> bool:
    """Whether the point's class belongs in an account of that service."""
    large = row.annual_therms >= _LARGE_FROM
    if service == CSC_SMALL:
        return row.service_class in (5, 9) or (row.service_class == 7 and not large)
    if service == CSC_ENHANCED:
        return row.service_class in (3, 16) or (row.service_class in (7, 10) and large)
    return row.service_class in {DAILY: (3, 7), DAILY_SC10: (10,)}[service]
