"""Each gas day's heating degree days, from the stored weather."""

from collections.abc import Iterable
from datetime import date, datetime

from gasday.feeds.declaration import Record
from gasday.store import feed_rows
from gasday.store.journal import View
from gasday.tariff.market import Observation, degree_days
from gasday.tariff.weather import mean_of_hours


def daily_hdd(view: View, first: date, last: date) -> dict[date, Observation]:
    """Give the HDD of each of these days that has weather of its own."""
    return _hdd_by_day(feed_rows.current(view, "weather", first, last).values())


def forecast_hdd(view: View, first: date, last: date) -> dict[date, Observation]:
    """Give the HDD that the weather forecast stated for each of these days, whatever the weather then was."""
    rows = feed_rows.current(view, "weather_forecast", first, last).values()
    return _hdd_by_day(row for row in rows if first <= row["gas_day"] <= last)


def actual_or_forecast_hdd(view: View, first: date, last: date) -> dict[date, Observation]:
    """Give the HDD of each of these days that has weather or a forecast of it. Actual weather outranks a forecast."""
    return forecast_hdd(view, first, last) | daily_hdd(view, first, last)


def _hdd_by_day(rows: Iterable[Record]) -> dict[date, Observation]:
    """Give each day's HDD: from a stated HDD or mean, or else its timed observations, or else its high and low."""
    hdd: dict[date, Observation] = {}
    stated: set[date] = set()
    timed: dict[date, list[Record]] = {}
    for row in rows:
        day = row["gas_day"]
        if row["observed_at"]:
            timed.setdefault(day, []).append(row)
            continue
        hdd[day] = feed_rows.observation(row, "hdd")
        # The first release did not record what a day's HDD came from. Observations outrank its rows too.
        if row["from_high_and_low"] is False:
            stated.add(day)
    for day in timed.keys() - stated:
        mean = mean_of_hours((datetime.fromisoformat(row["observed_at"]), row["temperature_f"]) for row in timed[day])
        if mean is not None:
            newest = max(timed[day], key=lambda row: (row["import_id"], row["line"]))
            hdd[day] = Observation(day, degree_days(mean), newest["import_id"], newest["line"])
    return dict(sorted(hdd.items()))
