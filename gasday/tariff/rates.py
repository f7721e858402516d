"""The rates that the leaves call for. They give formulas and no values, so none has a default."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.tariff import rulebook
from gasday.tariff.calendar import DAY, Month
from gasday.tariff.charges import Charge

_CHARGES = [charge for rules in rulebook.EDITIONS for charge in rules.charges]
CHARGES = tuple(dict.fromkeys(charge.name for charge in _CHARGES))
RATE_UNITS = {
    **{name: unit for rules in rulebook.EDITIONS for name, unit in rules.daily_rates.items()},
    **{name: unit for charge in _CHARGES for name, unit in charge.rates.items()},
    **{charge.filed_rate: "$ per therm" for charge in _CHARGES},
}


class Rate(NamedTuple):
    """One dated value, and the import and line that gave it."""

    name: str
    from_day: date
    to_day: date | None
    value: Decimal
    source: str | None
    import_id: int
    line: int


class RateBook:
    """Every rate by date. A row holds until its `to_day` or its next row, whichever comes first."""

    def __init__(self, rates: Iterable[Rate]) -> None:
        self._newest_first: dict[str, list[Rate]] = {}
        for rate in sorted(rates, key=lambda rate: rate.from_day, reverse=True):
            self._newest_first.setdefault(rate.name, []).append(rate)

    def on(self, name: str, day: date) -> Rate | None:
        for rate in self.history(name):
            if rate.from_day <= day:
                return rate if rate.to_day is None or day <= rate.to_day else None
        return None

    def value(self, name: str, day: date) -> Decimal | None:
        rate = self.on(name, day)
        return rate.value if rate else None

    def history(self, name: str) -> list[Rate]:
        """Give all of a rate's rows, newest first."""
        return self._newest_first.get(name, [])


def has_begun(charge: Charge, month: Month, book: RateBook) -> bool:
    """Whether the charge is billed yet. Once it is, a lapse of its rates leaves it pending."""
    if not charge.is_optional:
        return True
    for name in (next(iter(charge.rates)), charge.filed_rate):
        for rate in book.history(name):
            first_whole_month = Month.of(rate.from_day).plus(0 if rate.from_day.day == 1 else 1)
            if first_whole_month <= month and book.on(name, first_whole_month.first):
                return True
    return False


def with_stand_ins(believed: Sequence[Rate], doubted: Iterable[Rate]) -> RateBook:
    """Make a book in which the value in force before each doubted row stands in for it, even if it has lapsed."""
    rates = list(believed)
    for row in sorted(doubted, key=lambda rate: rate.from_day):
        book = RateBook(rates)
        if book.on(row.name, row.from_day) is None and (before := book.on(row.name, row.from_day - DAY)):
            rates.append(before._replace(from_day=row.from_day, to_day=row.to_day))
    return RateBook(rates)
