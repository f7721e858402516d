"""The inputs as of one entry of the journal, with those that every day needs read once."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from gasday.settlement.weather import daily_hdd
from gasday.store import feed_rows, points
from gasday.store.journal import View
from gasday.tariff import rulebook
from gasday.tariff.accounts import AccountBook
from gasday.tariff.calendar import days
from gasday.tariff.deliveries import CARRIERS, Deliveries
from gasday.tariff.market import Observation, latest
from gasday.tariff.points import PointRow, row_on
from gasday.tariff.rates import Rate, RateBook, with_stand_ins
from gasday.tariff.reconciliation import RunningSums
from gasday.tariff.rulebook import Rules
from gasday.tariff.units import btu_per_unit
from gasday.tariff.words import CSC_SMALL, Account


class Market:
    """The weather and prices that stand for each day of a span. The weather may be taken as of another entry."""

    def __init__(
        self, view: View, first: date, last: date, weather: View | None = None, edition: int | None = None
    ) -> None:
        self._view, self._weather_view, self._edition = view, weather or view, edition
        self._first, self._last = first - timedelta(rulebook.longest_carry()), last

    @cached_property
    def _weather(self) -> dict[date, Observation]:
        return daily_hdd(self._weather_view, self._first, self._last)

    @cached_property
    def _prices(self) -> dict[tuple[str, str], dict[date, Observation]]:
        return feed_rows.prices(self._view, self._first, self._last)

    def hdd(self, day: date) -> Observation | None:
        return latest(self._weather, day, rulebook.rules_on(day, self._edition).weather_carries_days)

    def hdds(self, first: date, last: date) -> dict[date, Decimal | None]:
        return {day: found.value if (found := self.hdd(day)) else None for day in days(first, last)}

    def running_sums(self, first: date, last: date, rates: Sequence[Decimal | None] | None = None) -> RunningSums:
        """Give the sums that spread a read over these days, each by its own rules. With no `rates`, none is priced."""
        hdds = self.hdds(first, last).items()
        weights = [rulebook.rules_on(day, self._edition).etu_weights(hdd) for day, hdd in hdds]
        bases, heats = [base for base, _ in weights], [heat for _, heat in weights]
        return RunningSums(first.toordinal(), heats, rates or [None] * len(weights), bases)

    def price(self, index: str, kind: str, day: date) -> Observation | None:
        series = self._prices.get((index, kind), {})
        return latest(series, day, rulebook.rules_on(day, self._edition).price_carries_days)


class Inputs:
    """What settlement works from. With `edition`, the rulebook is taken as it stood when that came out."""

    def __init__(self, view: View, edition: int | None = None) -> None:
        self.view, self.tx = view, view.tx
        self.edition = edition or rulebook.newest_edition()

    def rules_on(self, day: date) -> Rules:
        return rulebook.rules_on(day, self.edition)

    def market(self, first: date, last: date, weather: View | None = None) -> Market:
        return Market(self.view, first, last, weather, self.edition)

    @cached_property
    def account_book(self) -> AccountBook:
        return feed_rows.account_book(self.view)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """Every account, as its latest row has it. Its ESCO and contract on a given day come from `accounts_on`."""
        return self.account_book.on(date.max)

    def accounts_on(self, day: date) -> dict[str, Account]:
        return self.account_book.on(day)

    @cached_property
    def rates(self) -> RateBook:
        return with_stand_ins(feed_rows.rates(self.view), self._doubted_rates)

    @cached_property
    def _doubted_rates(self) -> set[Rate]:
        if not self.view.passed_over("rates", date.min.toordinal(), date.max.toordinal()):
            return set()
        return set(feed_rows.rates(self.view.stated())) - set(feed_rows.rates(self.view))

    def doubted_rates_on(self, day: date) -> set[str]:
        """Name the rates whose row for the day is doubted."""
        if not self._doubted_rates:
            return set()
        stated = RateBook(feed_rows.rates(self.view.stated()))
        return {rate.name for rate in self._doubted_rates if stated.on(rate.name, day) == rate}

    @cached_property
    def small_accounts(self) -> set[str]:
        return {name for name, account in self.accounts.items() if account.service == CSC_SMALL}

    @cached_property
    def _metered_accounts(self) -> set[str]:
        return self.accounts.keys() - self.small_accounts

    @cached_property
    def metered_timelines(self) -> points.Timelines:
        return points.timelines_in(self.view, self._metered_accounts)

    def metered_points(self, day: date) -> dict[str, PointRow]:
        """Give the rows that hold on the day, of the points whose usage comes from daily meters."""
        ordinal, accounts = day.toordinal(), self._metered_accounts
        rows = (row_on(rows, ordinal) for rows in self.metered_timelines.values())
        return {row.service_point: row for row in rows if row and row.account in accounts}

    def btu_per_unit(self, day: date) -> dict[str, Fraction]:
        return btu_per_unit(self.rates.value("heat_content", day))

    def deliveries(self, day: date) -> Deliveries:
        """Give the nominations that count on the day, with any that are assumed."""
        known = self.accounts.keys()
        before = {
            carrier: rows
            for carrier, pipelines in CARRIERS.items()
            if (rows := feed_rows.nearest_nominations(self.view, day, pipelines, known))
        }
        today = feed_rows.nominations(self.view, day, known)
        return self.rules_on(day).deliveries(day, today, before, self.account_book.ended_by(day))
