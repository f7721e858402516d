"""The weather that a forecast goes by, and how far its source has lately been from the truth."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from gasday.settlement import weather
from gasday.settlement.estimation.model import without_gaps
from gasday.settlement.estimation.model_filter import Floats
from gasday.store.journal import View
from gasday.tariff.calendar import days
from gasday.tariff.market import Observation


class Outlook(NamedTuple):
    """The HDD of the day that is forecast, and arrays of HDD by day that end on it and have no gaps."""

    of_the_day: Decimal
    is_actual: bool
    hdd: Floats
    as_forecast: Floats  # what each day's own weather forecast said, if this day goes by one; otherwise `hdd`
    misses: Floats  # of those earlier forecasts, where the actual weather is known
    days_known: int


def outlook(view: View, first: date, day: date) -> Outlook | None:
    """Give the weather from `first` through the day, or None if the day has neither weather nor a forecast of it."""

    def by_day(series: dict[date, Observation]) -> Floats:
        return np.array([float(series[each].value) if each in series else np.nan for each in days(first, day)])

    actual, best = weather.daily_hdd(view, first, day), weather.actual_or_forecast_hdd(view, first, day)
    if day not in best:
        return None
    stated = {} if day in actual else weather.forecast_hdd(view, first, day)
    hdd, as_forecast = without_gaps(by_day(best)), by_day(stated)
    misses = np.abs(as_forecast - by_day(actual))
    return Outlook(
        of_the_day=best[day].value,
        is_actual=day in actual,
        hdd=hdd,
        as_forecast=np.where(np.isfinite(as_forecast), as_forecast, hdd),
        misses=misses[np.isfinite(misses)],
        days_known=len(best),
    )
