"""Each gas day's heating degree days, from the stored weather."""

from datetime import date

from gasday.store import feed_rows
from gasday.store.journal import View
from gasday.tariff.market import Observation


def daily_hdd(view: View, first: date, last: date) -> dict[date, Observation]:
    """Give the HDD of each of these days that has weather of its own."""
    rows = feed_rows.current(view, "weather", first, last).values()
    return {row["gas_day"]: feed_rows.observation(row, "hdd") for row in rows}
