"""The day or the time that an unread cell may hold."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from gasday.feeds.cells import Parser
from gasday.feeds.findings import UnreadableError
from gasday.feeds.values.dates import Dates, clock
from gasday.feeds.values.text import short, trim
from gasday.tariff.calendar import HOUR

ROWS_TRIED = 100
_MINUTE = timedelta(minutes=1)


def day_in(cell: str, parsers: Mapping[str, Parser]) -> date | None:
    # A bare number may be Excel's serial for a day, but is far more often a volume or an id.
    if not re.fullmatch(r"[\d.,]{1,7}|\d{9,}", trim(cell)):
        with suppress(ValueError, UnreadableError):
            day: date = parsers["day"](short(trim(cell)))
            return day
    return None


def moment_in(cell: str) -> datetime | None:
    """Give the date and time in a cell, with the month first where that is possible."""
    for order in ("mdy", "dmy"):
        with suppress(ValueError, UnreadableError):
            return Dates(order, tuple).moment(short(trim(cell)))
    return None


def time_in(cell: str) -> timedelta | None:
    """Give the time of day in a cell, with or without a date."""
    with suppress(ValueError):
        if found := clock(short(trim(cell))):
            return found.since_midnight
    moment = moment_in(cell)
    return moment - datetime.combine(moment, time(0), moment.tzinfo) if moment else None


def is_round(time_of_day: timedelta, step: timedelta) -> bool:
    """Whether an interval of that length could start then. A meter's clock may be a minute off the hour."""
    return not time_of_day % step or (time_of_day + _MINUTE) % HOUR <= 2 * _MINUTE


def is_a_posting_time(cell: str) -> bool:
    """Whether the cell is a date with a time at which no quarter of an hour starts."""
    time_of_day = time_in(cell) if ":" in cell and moment_in(cell) else None
    return time_of_day is not None and not is_round(time_of_day, HOUR / 4)
