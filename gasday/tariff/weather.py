"""A gas day's mean temperature, from observations made at any times."""

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction

from gasday.tariff.numbers import rounded

HOURS_NEEDED = 18
_MEAN_PLACES = 2


def fahrenheit(celsius: Decimal) -> Decimal:
    return celsius * Decimal("1.8") + 32


def mean_of_hours(temperatures: Iterable[tuple[datetime, Decimal]]) -> Decimal | None:
    """Give the mean of one gas day's hourly means, or None if too few of its hours have an observation.

    A station reports more often in foul weather, so a plain mean of its observations would lean towards those hours.
    """
    by_hour: dict[datetime, list[Fraction]] = {}
    for moment, temperature in temperatures:
        hour = moment.astimezone(UTC).replace(minute=0, second=0, microsecond=0)
        by_hour.setdefault(hour, []).append(Fraction(temperature))
    if len(by_hour) < HOURS_NEEDED:
        return None
    return rounded(_mean([_mean(hour) for hour in by_hour.values()]), _MEAN_PLACES)


def _mean(values: list[Fraction]) -> Fraction:
    return sum(values, Fraction()) / len(values)
