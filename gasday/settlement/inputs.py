"""The inputs as of one entry of the journal, with those that every day needs read once."""

from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property

from gasday.settlement.weather import daily_hdd
from gasday.store import feed_rows, points
from gasday.store.journal import View
from gasday.tariff.deliveries import CARRIERS, Deliveries, deliveries
from gasday.tariff.market import PRICE_CARRIES_DAYS, WEATHER_CARRIES_DAYS, Observation, latest
from gasday.tariff.points import PointRow, row_on
from gasday.tariff.rates import RateBook
from gasday.tariff.units import btu_per_unit
from gasday.tariff.words import CSC_SMALL, Account


class Market:
    """The weather and prices that stand for each day of a span."""

    def __init__(self, view: View, first: date, last: date, weather: View | None = None) -> None:
        first -= timedelta(max(PRICE_CARRIES_DAYS, WEATHER_CARRIES_DAYS))
        self._weather = daily_hdd(weather or view, first, last)
        self._prices = feed_rows.prices(view, first, last)

    def hdd(self, day: date) -> Observation | None:
        return latest(self._weather, day, WEATHER_CARRIES_DAYS)

    def price(self, index: str, kind: str, day: date) -> Observation | None:
        return latest(self._prices.get((index, kind), {}), day, PRICE_CARRIES_DAYS)


class Inputs:
    def __init__(self, view: View) -> None:
        self.view, self.tx = view, view.tx

    @cached_property
    def accounts(self) -> dict[str, Account]:
        return feed_rows.accounts(self.view)

    @cached_property
    def rates(self) -> RateBook:
        return feed_rows.rates(self.view)

    @cached_property
    def _metered_accounts(self) -> set[str]:
        return {name for name, account in self.accounts.items() if account.service != CSC_SMALL}

    @cached_property
    def metered_timelines(self) -> points.Timelines:
        return points.timelines_in(self.view, self._metered_accounts)

    def metered_points(self, day: date) -> dict[str, PointRow]:
        """The rows that hold on the day, of the points whose usage comes from daily meters."""
        ordinal, accounts = day.toordinal(), self._metered_accounts
        rows = (row_on(rows, ordinal) for rows in self.metered_timelines.values())
        return {row.service_point: row for row in rows if row and row.account in accounts}

    def btu_per_unit(self, day: date) -> dict[str, Fraction]:
        return btu_per_unit(self.rates.value("heat_content", day))

    def deliveries(self, day: date) -> Deliveries:
        before = {}
        for carrier, pipelines in CARRIERS.items():
            if earlier := feed_rows.nearest_nominated_day(self.view, day, pipelines, self.accounts.keys(), later=False):
                rows = feed_rows.nominations(self.view, earlier, self.accounts)
                before[carrier] = [row for row in rows if row.pipeline in pipelines]
        return deliveries(day, feed_rows.nominations(self.view, day, self.accounts), before)
