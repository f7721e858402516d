"""Days, times and zones that a file states, and that would otherwise put its rows on the wrong day."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import islice
from zoneinfo import ZoneInfo

from gasday.feeds.cells import Parser
from gasday.feeds.checks.clues import END_WORDS, START_WORDS
from gasday.feeds.checks.headings import is_harmless, says
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.dates import Dates, clock, zone_named
from gasday.feeds.values.kinds import TIME_KINDS
from gasday.feeds.values.text import fold, short, tokens, trim, word_set
from gasday.tariff.calendar import DAY, HOUR

_ROWS_TRIED = 100
_HOUR_WORDS = "hour hr he hb hours time tod timestamp datetime interval period"
_FLOW_WORDS = f"flow gas delivery usage consumption service {START_WORDS}"
_VAGUE_DAYS = word_set("date day readdate calendardate")
_ZONES = {"central": "America/Chicago", "eastern": "America/New_York", "lst": "Etc/GMT+5"}
_ZONES_BY_OFFSET = {0: "UTC", -4: "Etc/GMT+4", -5: "Etc/GMT+5", -6: "Etc/GMT+6"}
_SEASONS = (datetime(2026, 1, 15), datetime(2026, 7, 15))  # noqa: DTZ001


def objections_to_a_column(
    text: TextRows, at: int, values: Collection[str], parsers: Mapping[str, Parser]
) -> Iterator[Objection]:
    """Object to an unread column of times, days or zones."""
    heading, binding = text.headings[at], text.binding
    if says(heading, "tz zone timezone") and _has_local_times(text):
        yield from _zones(text, heading, values)
    if is_harmless(heading):
        return
    hourly = [name for name in text.feed.field_names if text.feed.field(name).kind in TIME_KINDS]
    is_daily = "hour_ending" in hourly and not (binding.places.keys() | binding.constants.keys()) & set(hourly)
    if is_daily and at not in text.outer and _are_times(heading, values):
        options = " or ".join(option("map", f"{name}={heading}") for name in ("hour_ending", "start_time", "end_time"))
        settle = f"{options}, or {option('ignore', heading)} if each row is a whole day"
        yield Objection(heading, f"the column {heading!r} may hold hours: give {settle}")
    elif binding.has("interval_start") and not binding.has("interval_end") and says(heading, END_WORDS):
        if _ends_over_an_hour_later(text, at):
            settle = f"{option('map', f'interval_end={heading}')}, or {option('ignore', heading)} if it is not"
            yield Objection(heading, f"the column {heading!r} looks like interval_end: give {settle}")
    elif text.feed.name != "service_points" and all(_day(value, parsers) for value in values):
        yield from _other_days(text, at, parsers)


def _are_times(heading: str, values: Collection[str]) -> bool:
    if fold(heading) in _HOUR_WORDS.split() and fold(heading) != "hours":
        return True
    times = list(filter(None, map(_time_in, values)))
    if len(times) * 2 < len(values):
        return False
    has_cue = says(heading, _HOUR_WORDS) and not says(heading, "count total missing hours")
    are_round = all(":" in value for value in values) and all(each.seconds % 300 == 0 for each in times)
    return has_cue or are_round


def _ends_over_an_hour_later(text: TextRows, at: int) -> bool:
    """Whether most of the first rows do. At a clock change, one row may only seem to."""
    start_at = text.binding.places.get("interval_start")
    rows = [row for _, row in islice(text.again(), _ROWS_TRIED) if ":" in row[at]]
    times = [(_time_in(trim(row[start_at])), _time_in(trim(row[at]))) for row in rows if start_at is not None]
    lengths = [(end - start) % DAY for start, end in times if start is not None and end is not None]
    return sum(1 for length in lengths if not length or length > HOUR) * 2 > len(lengths)


def _time_in(text: str) -> timedelta | None:
    """Give the time of day in a cell, with or without a date."""
    with suppress(ValueError, UnreadableError):
        if found := clock(short(text)):
            return found.since_midnight
        moment = Dates("mdy", tuple).moment(text)
        return moment - datetime.combine(moment, time(0), moment.tzinfo)
    return None


def _day(text: str, parsers: Mapping[str, Parser]) -> date | None:
    # A bare number may be Excel's serial for a day, but is far more often a volume or an id.
    if not re.fullmatch(r"[\d.,]{1,7}|\d{9,}", text):
        with suppress(ValueError, UnreadableError):
            day: date = parsers["day"](short(text))
            return day
    return None


def _other_days(text: TextRows, at: int, parsers: Mapping[str, Parser]) -> Iterator[Objection]:
    """Object to a column of days that may be the true day of each row, or the end of its range."""
    heading, places = text.headings[at], text.binding.places
    field = next((name for name in ("gas_day", "date", "first_day", "from_day") if name in places), None)
    if field is None:
        return
    end = {"first_day": "last_day", "from_day": "to_day"}.get(field)
    is_vague = fold(text.heading(field)) in _VAGUE_DAYS and text.heading(field) not in text.layout.map.values()
    says_end = says(heading, END_WORDS)
    # A day that ends at 9 or 10 in the morning ends on the next date.
    ends_next_morning = text.feed.is_of_reads or any(says(other, "end+time") for other in text.headings)
    for line, row in text.again() if says_end or is_vague or (end and not text.binding.has(end)) else ():
        day, other = _day(trim(row[places[field]]), parsers), _day(trim(row[at]), parsers)
        if day is None or other is None or other == day:
            continue
        if is_vague and not says_end and says(heading, _FLOW_WORDS):
            settle = f"{option('map', f'{field}={heading}')} if it, and not {text.heading(field)!r}, is the day"
        elif other < day or (end and text.binding.has(end)):
            continue
        elif end and not says(heading, START_WORDS):
            settle = f"{option('map', f'{end}={heading}')} if it is the last day"
        elif says_end and (other - day).days > (1 if ends_next_morning or _time_in(trim(row[at])) else 0):
            settle = "one row for each day"
        else:
            continue
        cause = f"the column {heading!r} has another day than {text.heading(field)!r} on line {line}"
        yield Objection(heading, f"{cause}: give {settle}, or {option('ignore', heading)}")
        return


def _time_fields(text: TextRows) -> list[str]:
    return [name for name in text.binding.places if text.feed.field(name).kind in TIME_KINDS]


def _has_local_times(text: TextRows) -> bool:
    """Whether the first row has a time that gives no offset, and so is read in the layout's zone."""
    _, row = next(text.again(), (0, []))
    for name in _time_fields(text) if row else ():
        with suppress(ValueError, UnreadableError):
            cell = short(trim(row[text.binding.places[name]]))
            if name == "hour_ending":
                return text.binding.has("date")
            found = clock(cell)
            return (found.zone if found else Dates("mdy", tuple).moment(cell).tzinfo) is None
    return False


def objections_to_headings(text: TextRows) -> Iterator[Objection]:
    """Object to a time whose heading names another zone than the layout's, as in "Start (UTC)"."""
    for name in _time_fields(text):
        heading = text.described[text.binding.places[name]]
        objections = list(_zones(text, heading, tokens(heading)))
        if objections and _has_local_times(text) and not text.is_ignored(text.binding.places[name]):
            yield from objections


def _zones(text: TextRows, heading: str, names: Collection[str]) -> Iterator[Objection]:
    in_use = _offsets(ZoneInfo(text.layout.zone))
    for name in sorted(names):
        zone = _zone(name)
        # A file that says EST in winter may well follow the clocks.
        if zone and not _offsets(zone) <= in_use:
            hours = max(_offsets(zone)) // timedelta(hours=1)
            proper = str(zone) if isinstance(zone, ZoneInfo) else _ZONES_BY_OFFSET[hours]
            cause = f"says {name}, and times would be read in {text.layout.zone}"
            yield Objection(heading, f"the column {heading!r} {cause}: give --zone {proper}")


def _zone(name: str) -> tzinfo | None:
    name = _ZONES.get(name.casefold(), name)
    if "/" in name:
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name)
    return zone_named(name)


def _offsets(zone: tzinfo) -> set[timedelta]:
    return {zone.utcoffset(moment) or timedelta(0) for moment in _SEASONS}


def objections_to_stamped_days(text: TextRows, cells_of: Mapping[str, Collection[str]]) -> Iterator[Objection]:
    """Object to a day that is stamped with the hour at which gas days change. It may be the one that ends then."""
    binding = text.binding
    if text.layout.dated_at or _time_fields(text):
        return
    for name in text.feed.may_end_a_day:
        heading = text.heading(name)
        is_the_start = name != "last_day" and says(heading, f"gas flow {START_WORDS}") and not binding.has("register")
        stamped = next((cell for cell in cells_of.get(name, ()) if _time_in(trim(cell))), None)
        if stamped and not is_the_start and not text.is_ignored(binding.places[name]):
            settle = "--dated-at end if that is when its gas day ends, or --dated-at start if that is when it starts"
            yield Objection(
                heading, f"the column {heading!r} has {trim(stamped)!r}, when gas days change: give {settle}"
            )
