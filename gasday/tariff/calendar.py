"""Gas days, their deadline, and months."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

CENTRAL = ZoneInfo("America/Chicago")
EASTERN = ZoneInfo("America/New_York")
DAY = timedelta(days=1)
HOUR = timedelta(hours=1)
REPORT_DUE = time(17)
_DAY_STARTS = time(9)


def start_of(gas_day: date) -> datetime:
    """Give the moment at which a gas day starts, 09:00 Central, in UTC."""
    return datetime.combine(gas_day, _DAY_STARTS, CENTRAL).astimezone(UTC)


def hours_in(gas_day: date) -> int:
    """Count a gas day's hours: 24, or 23 or 25 on the Saturday before a clock change."""
    return (start_of(gas_day + DAY) - start_of(gas_day)) // HOUR


def gas_day_at(moment: datetime) -> date:
    local = moment.astimezone(CENTRAL)
    return local.date() if local.time() >= _DAY_STARTS else local.date() - DAY


def last_closed(now: datetime) -> date:
    return gas_day_at(now) - DAY


def after_close(gas_day: date, eastern: time) -> datetime:
    """Give that Eastern clock time on the date on which the gas day closes, in UTC."""
    return datetime.combine(gas_day + DAY, eastern, EASTERN).astimezone(UTC)


def deadline(gas_day: date) -> datetime:
    """Leaf 127.42 §7: 5:00 PM Eastern after the close of the gas day."""
    return after_close(gas_day, REPORT_DUE)


def days(first: date, last: date) -> Iterator[date]:
    """Give each day from the first to the last, both included."""
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


class Month(NamedTuple):
    year: int
    month: int

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls.of(date.fromisoformat(f"{text}-01"))

    @property
    def first(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def last(self) -> date:
        return date(self.year, self.month, monthrange(self.year, self.month)[1])

    def plus(self, months: int) -> Self:
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return type(self)(year, month + 1)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}"


def months(first: Month, last: Month) -> Iterator[Month]:
    """Give each month from the first to the last, both included."""
    while first <= last:
        yield first
        first = first.plus(1)


def oldest_restatable(newest_settled: date) -> date:
    """Give the oldest day that may change without approval: six months back, as in NAESB standard 2.3.14."""
    month = Month.of(newest_settled).plus(-6)
    return month.first.replace(day=min(newest_settled.day, month.last.day))


def minutes_between(earlier: datetime, later: datetime) -> int:
    """Count whole minutes. They are rounded down, so that a second late is negative."""
    return (later - earlier) // timedelta(minutes=1)
