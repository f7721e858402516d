"""Dates and times as people and spreadsheets write them."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.tariff.calendar import CENTRAL, EASTERN, start_of

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_OFFSETS = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
# Pipelines write CCT, for Central Clock Time. These follow daylight saving.
CLOCK_ZONES = {"CCT": CENTRAL, "CPT": CENTRAL, "CT": CENTRAL, "EPT": EASTERN, "ET": EASTERN}
_EXCEL_EPOCH = date(1899, 12, 30)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_TIME = (
    r"(?P<h>\d{1,2})(?:(?::(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?)|(?= ?[AP]))"
    r" ?(?:(?P<half>[AP])\.?M\.?)? ?(?P<zone>Z|UTC|GMT|[EC][SDP]?T|CCT)? ?(?:(?P<oh>[+-]\d\d?):?(?P<om>\d\d)?)?"
)
_WITH_TIME = re.compile(r"(?P<date>.+?)(?:T|,? +(?:at +)?)" + _TIME, re.IGNORECASE | re.ASCII)
_TIME_ALONE = re.compile(_TIME, re.IGNORECASE | re.ASCII)
_HOUR_NUMBER = re.compile(r"(?P<h>\d\d?)(?:[.,]0+)?|(?P<hh>\d\d?)(?P<mm>\d\d)", re.ASCII)
# Seconds or milliseconds from 2001 on. Ten digits that start with a year and month are a date and an hour.
_UNIX_TIME = re.compile(r"(?!20\d\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d$)([1-3]\d{9})(?:\d{3}|[.,]\d+)?", re.ASCII)
_COMPACT_TIME = re.compile(r"(?P<date>\d{8})[T ]?(?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)?(?P<offset>Z|[+-]\d{4})?", re.ASCII)
# 1954 to 2119, so that few other numbers pass for a date, and 9999-12-31, which stands for "no end".
_SERIAL = re.compile(r"([2-7]\d{4}|2958465(?![.,]\d*[1-9]))(?:[.,](\d+))?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|(\d{4})()(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<y>\d{4}|\d\d)(?!\d)", re.ASCII)
_NAMED = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<m>[a-z]{3,9})[-/., ]*(?P<y>\d{4}|\d\d)",
        r"(?P<m>[a-z]{3,9})[-/. ]*(?P<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y>\d{4}|\d\d)",
        r"(?P<y>\d{4})[-/. ](?P<m>[a-z]{3,9})[-/. ](?P<d>\d\d?)",
    )
]


class TimeOfDayError(ValueError):
    def __init__(self) -> None:
        super().__init__("it has a time of day, where a day is wanted")


class Clock(NamedTuple):
    """A time of day, whose date is in another column. `is_a_number` if it is written as a bare hour."""

    since_midnight: timedelta
    zone: tzinfo | None = None
    is_a_number: bool = False

    def on(self, day: date) -> datetime:
        return datetime.combine(day, time(0), self.zone) + self.since_midnight


def clock(text: str) -> Clock | None:
    """Read a time such as "1:15 PM", "1315" or "13", or give None if the text is something else."""
    if found := _TIME_ALONE.fullmatch(text.replace("\u202f", " ")):
        hour, minute, second = _time_of_day(found)
        return Clock(timedelta(hours=hour, minutes=minute, seconds=second), _offset(found))
    if found := _HOUR_NUMBER.fullmatch(text):
        hour, minute = int(found["h"] or found["hh"]), int(found["mm"] or 0)
        if minute > 59 or (hour, minute) > (24, 0):
            raise ValueError("there is no such time")
        return Clock(timedelta(hours=hour, minutes=minute), is_a_number=bool(found["h"]))
    return None


class Dates:
    """Reads one file's dates. `cells` gives them all, and is called only if the order of day and month is unclear."""

    def __init__(self, stated: str | None, cells: Callable[[], Iterable[str]], by_first_release: bool = False) -> None:
        self._stated, self._cells, self._by_first_release = stated, cells, by_first_release

    @cached_property
    def _shown(self) -> set[str]:
        """The orders that some cell of the file is certainly written in."""
        found = filter(None, (_YEAR_LAST.match(_WEEKDAY.sub("", cell)) for cell in self._cells()))
        return {order for parts in found if (order := _only_order(int(parts["first"]), int(parts["second"])))}

    def day(self, text: str) -> date:
        moment = self.moment(text, is_for_a_day=True)
        at_the_start = moment.tzinfo and 1900 < moment.year < 9999 and moment == start_of(moment.date())
        if moment.time() not in (time(0), time(9), time(10)) and not at_the_start:
            raise TimeOfDayError
        return moment.date()

    def moment(self, text: str, is_for_a_day: bool = False) -> datetime:
        """Read a date and a time. Without an offset in the text, the result is naive."""
        text = _WEEKDAY.sub("", text.replace("\u202f", " "))
        if serial := _SERIAL.fullmatch(text):
            days, fraction = serial.groups("0")
            minutes = round(Decimal(f"0.{fraction}") * 24 * 60)
            return datetime.combine(_EXCEL_EPOCH, time(0)) + timedelta(days=int(days), minutes=minutes)
        if not self._by_first_release and (unix := _UNIX_TIME.fullmatch(text)):
            return datetime.fromtimestamp(int(unix[1]), UTC)
        if compact := _COMPACT_TIME.fullmatch(text):
            text = f"{compact['date']} {compact['h']}:{compact['m']}:{compact['s'] or '00'}{compact['offset'] or ''}"
        if not (found := _WITH_TIME.fullmatch(text)):
            return datetime.combine(self._date(text), time(0))
        if self._by_first_release and (found["zone"] or "").upper() in CLOCK_ZONES:
            raise ValueError("its zone is not known")
        hour, minute, second = _time_of_day(found)
        midnight = datetime.combine(self._date(found["date"]), time(0), _offset(found))
        if hour == 24 and (midnight.year == 9999 or is_for_a_day):
            raise ValueError("24:00 is the end of a day, where a day is wanted")
        return midnight + timedelta(hours=hour, minutes=minute, seconds=second)

    def _date(self, text: str) -> date:
        if found := _YEAR_FIRST.fullmatch(text):
            year, _, month, day = (part for part in found.groups() if part is not None)
            return _real(year, int(month), int(day))
        if found := _YEAR_LAST.fullmatch(text):
            first, second = int(found["first"]), int(found["second"])
            order = self._order(text, first, second, found["mark"])
            if order == "dmy" and not self._stated and found["mark"] == "-" and len(found["y"]) == 2:
                cause = "the day or the year could be first; give --dates dmy, or write the year in full"
                raise UnreadableError(cause, value=text)
            return _real(found["y"], first, second) if order == "mdy" else _real(found["y"], second, first)
        for pattern in _NAMED:
            if found := pattern.fullmatch(text):
                for number, name in enumerate(_MONTHS, 1):
                    if name.startswith(found["m"].lower()):
                        return _real(found["y"], number, int(found["d"]))
        raise ValueError("it is not a date, such as 2026-01-14")

    def _order(self, text: str, first: int, second: int, separator: str) -> str:
        if self._stated:
            return self._stated
        only = _only_order(first, second)
        if separator == "/":
            # The rows that happen to fit month first would be misread, so the file cannot load in part.
            if only == "dmy" and "mdy" not in self._shown:
                raise UnreadableError("dates with slashes are month first; for day first, give --dates dmy", value=text)
            return "mdy"
        if only or first == second or min(first, second) > 12:
            return only or "mdy"
        if len(self._shown) != 1:
            raise UnreadableError("the day or the month could be first; give --dates dmy or --dates mdy", value=text)
        return next(iter(self._shown))


def is_date(text: str) -> bool:
    """Whether it is a day in either order."""
    for order in ("mdy", "dmy") if len(text) <= limits.VALUE_CHARACTERS else ():
        with suppress(ValueError):
            return bool(Dates(order, tuple).day(text))
    return False


def _time_of_day(found: re.Match[str]) -> tuple[int, int, int]:
    """Give the hour, from 0 to 24, the minute and the second."""
    hour, minute, second = int(found["h"]), int(found["m"] or 0), int((found["s"] or "0")[:2])
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (found["half"] and not 1 <= hour <= 12):
        raise ValueError("there is no such time")
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].upper() == "P" else 0)
    return hour, minute, second


def _only_order(first: int, second: int) -> str | None:
    """Give the order of day and month, if the two numbers allow only one."""
    if second <= 12 < first <= 31:
        return "dmy"
    return "mdy" if first <= 12 < second <= 31 else None


def _real(year: str, month: int, day: int) -> date:
    number = int(year) if len(year) == 4 else int(year) + (1900 if int(year) >= 69 else 2000)
    if number < 1900:
        raise ValueError("it is before 1900")
    try:
        return date(number, month, day)
    except ValueError:
        raise ValueError("there is no such date") from None


def _offset(found: re.Match[str]) -> tzinfo | None:
    if found["oh"]:
        offset = timedelta(hours=abs(int(found["oh"])), minutes=int(found["om"] or 0))
        if offset > timedelta(hours=14):
            raise ValueError("there is no such offset from UTC")
        return timezone(-offset if found["oh"].startswith("-") else offset)
    return zone_named(found["zone"] or "")


def zone_named(name: str) -> tzinfo | None:
    """Give the zone that an abbreviation such as EST or CCT stands for."""
    name = name.upper()
    return timezone(timedelta(hours=_OFFSETS[name])) if name in _OFFSETS else CLOCK_ZONES.get(name)
