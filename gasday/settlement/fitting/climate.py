"""The normal year and the design day, which turn a point's base and heat into its annual use and its peak."""

from calendar import monthrange
from datetime import date, timedelta
from decimal import Decimal
from statistics import mean
from typing import NamedTuple

from gasday.settlement.weather import daily_hdd
from gasday.store.journal import View
from gasday.tariff.numbers import ZERO, rounded

_YEARS = 30
_FEWEST_DAYS_OF_A_MONTH = 20
_DAYS_IN = {month: monthrange(2001, month)[1] for month in range(1, 13)}


class Climate(NamedTuple):
    """Degree days, which are None where they are not known."""

    normal_hdd: Decimal | None  # of a year
    design_hdd: Decimal | None  # of a day


def recorded_climate(view: View, last: date) -> Climate:
    """Give the mean year and the coldest day of the stored weather, if it covers every calendar month."""
    by_month: dict[int, list[Decimal]] = {month: [] for month in _DAYS_IN}
    for day, hdd in daily_hdd(view, last - timedelta(_YEARS * 365), last).items():
        by_month[day.month].append(hdd.value)
    if min(map(len, by_month.values())) < _FEWEST_DAYS_OF_A_MONTH:
        return Climate(None, None)
    year = sum((mean(values) * _DAYS_IN[month] for month, values in by_month.items()), ZERO)
    return Climate(rounded(year, 0), max(map(max, by_month.values())))
