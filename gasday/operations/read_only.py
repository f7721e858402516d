"""What `gasday.open` gives: a site's figures, for a Python program to read."""

from contextlib import AbstractContextManager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Self

from gasday.errors import UsageError
from gasday.reports import listings
from gasday.reports.audience import audience_named
from gasday.reports.explain.text import explanation
from gasday.reports.listings import RateRow, UsageRow
from gasday.settings.load import find
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import bill_of, check_month, rates_of
from gasday.site import load_settings
from gasday.store.journal import View
from gasday.store.reader import Reader
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Figures, Line
from gasday.tariff.report import ReportRow


class ReadOnlySite:
    """Each method gives the rows of the command of its name, from the ledger as it is at that call.

    A day is a `date` or ISO text. A month is text such as "2026-01", a `Month`, or any `date` in it.
    With `esco`, what a method gives or raises is safe to send to that ESCO.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        settings = load_settings(find(Path(path)))
        self.first_day: date = settings.first_day
        self._is_open = True
        self._reader = Reader(settings.database.revealed_url(), settings.folder)

    def days(self, first: date | str, last: date | str | None = None, *, esco: str | None = None) -> list[Figures]:
        """Give the current figures of every account, on one day or on each from `first` to `last`."""
        with self._reading() as tx:
            return list(listings.figures_of(tx, *_span(first, last), esco))

    def usage(self, first: date | str, last: date | str | None = None, *, esco: str | None = None) -> list[UsageRow]:
        """Give the current usage of every daily-metered point, on one day or on each from `first` to `last`."""
        with self._reading() as tx:
            return list(listings.usage_of(tx, *_span(first, last), esco))

    def report(self, day: date | str, revision: int | None = None, *, esco: str | None = None) -> list[ReportRow]:
        """Give a DTI report as it was built: that revision, or else the latest."""
        with self._reading() as tx:
            return listings.report_of(tx, _day(day), revision, esco)

    def rates(self, month: Month | date | str, *, esco: str | None = None) -> list[RateRow]:
        """Give the month's per-therm rates, and their parts. An ESCO gets those of its accounts' services."""
        with self._reading() as tx:
            inputs, when = Inputs(View(tx)), _month(month)
            services = {inputs.accounts[name].service for name in audience_named(tx, esco).accounts}
            of_others = {
                each.name for each in inputs.rules_on(when.first).charges if services.isdisjoint(each.services)
            }
            rates = {name: rate for name, rate in rates_of(inputs, when).items() if name not in of_others}
            return list(listings.rate_rows(rates))

    def export(self, month: Month | date | str, *, esco: str | None = None) -> list[Line]:
        """Give the month's lines: a draft while it is open, and the same for ever once it is closed."""
        check_month(_month(month), self.first_day)
        with self._reading() as tx:
            audience = audience_named(tx, esco)
            return [line for line in bill_of(tx, _month(month)).lines if audience.is_named(line.esco)]

    def explain(
        self,
        period: Month | date | str,
        account: str,
        version: int | None = None,
        points: bool = False,
        *,
        esco: str | None = None,
    ) -> str:
        """Explain an account's day or month. A `date` here is a day."""
        is_month = str(period).count("-") == 1
        when = _month(period) if is_month else _day(str(period))
        with self._reading() as tx:
            return explanation(tx, when, account, version, points, esco)

    def close(self) -> None:
        """Let go of the database."""
        self._is_open = False
        self._reader.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _reading(self) -> AbstractContextManager[Transaction]:
        if not self._is_open:
            raise UsageError("the site has been closed; open it again")
        return self._reader.read()


def _day(given: date | str) -> date:
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        raise UsageError(f"{given!r} is not a day, such as 2026-01-14") from None


def _span(first: date | str, last: date | str | None) -> tuple[date, date]:
    if last is not None and _day(last) < _day(first):
        raise UsageError(f"the first day, {first}, is after the last, {last}")
    return _day(first), _day(last or first)


def _month(given: Month | date | str) -> Month:
    try:
        return Month.of(given) if isinstance(given, date) else Month.parse(str(given))
    except ValueError:
        raise UsageError(f"{given!r} is not a month, such as 2026-01") from None
