"""Weather and prices, and how far an earlier value may stand in for a missing one."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from gasday.tariff.numbers import ZERO

WEATHER_CARRIES_DAYS = 3
PRICE_CARRIES_DAYS = 5
_BASE_F = 65


class Observation(NamedTuple):
    """A day's value, and the import and line that gave it."""

    day: date
    value: Decimal
    import_id: int
    line: int


def degree_days(mean_f: Decimal) -> Decimal:
    return max(ZERO, _BASE_F - mean_f)


def latest(series: Mapping[date, Observation], day: date, carries_days: int) -> Observation | None:
    """Give the day's own value, or else the latest that is no more than `carries_days` old."""
    for age in range(carries_days + 1):
        if found := series.get(day - timedelta(age)):
            return found
    return None
