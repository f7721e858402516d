"""Times of day that a file states, and that would otherwise put its gas in the wrong hours or on the wrong day."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, time, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

from gasday.feeds.cells import Parser
from gasday.feeds.checks.clues import END_WORDS, START_WORDS
from gasday.feeds.checks.headings import is_harmless, says
from gasday.feeds.checks.moments import ROWS_TRIED, day_in, is_round, moment_in, time_in
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.kinds import TIME_KINDS
from gasday.feeds.values.text import fold, trim
from gasday.tariff.calendar import DAY, HOUR, start_of

_HOUR_WORDS = "hour hr he hb hours time tod timestamp datetime interval period"
# A flow computer's "Flow Time" is minutes of flow.
_NO_TIME_OF_DAY = "count total missing expected hours length peak max min flow+time"
_WHEN_IT_WAS_READ = "collected polled captured taken"
_A_LENGTH = (
    r"(?:(?:interval|intvl|int|period|read|reading|time)*(?:duration|length|len|resolution|granularity)"
    r"|interval(?:size)?)(?:in)?(?:minutes|mins?|seconds|secs?|s|hours|hrs)?"
)
_FIVE_MINUTES = HOUR / 12
# On the Central clock and the Eastern.
_CHANGES_OF_GAS_DAY = (9 * HOUR, 10 * HOUR)
_DATED_AT = "--dated-at end if that is when its gas day ends, or --dated-at start if that is when it starts"


def objections_to_a_column(
    text: TextRows, at: int, values: Collection[str], parsers: Mapping[str, Parser]
) -> Iterator[Objection]:
    """Object to a meter's unread column of times, or of the ends or lengths of its intervals."""
    heading = text.headings[at]
    if "hour_ending" not in text.feed.field_names or (is_harmless(heading) and not says(heading, _WHEN_IT_WAS_READ)):
        return
    if text.binding.has("interval_start") != text.binding.has("interval_end"):
        yield from _to_other_spans(text, at, values)
    elif _has_times(text) or at in text.outer:
        return
    elif _are_times(heading, values) and _may_be_of_its_day(text, at, parsers):
        yield from _to_times_of_days(text, heading, values)


def _to_times_of_days(text: TextRows, heading: str, values: Collection[str]) -> Iterator[Objection]:
    """Object to the times of rows that would each be read as a whole day."""
    if _are_changes_of_gas_day(values) and not says(heading, "hour hr he hb"):
        day = "gas_day" if text.binding.has("gas_day") else "date"
        is_the_start = says(heading, START_WORDS) or (_dates_the_start(text, day) and not says(heading, END_WORDS))
        if not (text.layout.dated_at or is_the_start):
            yield _stamped(heading, min(values))
    elif not is_harmless(heading):
        options = " or ".join(option("map", f"{name}={heading}") for name in ("hour_ending", "start_time", "end_time"))
        settle = f"{options}, or {option('ignore', heading)} if each row is a whole day"
        yield Objection(heading, f"the column {heading!r} may hold hours: give {settle}")


def _to_other_spans(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to the ends or the lengths of intervals, if the rows' own times would give them other lengths."""
    heading = text.headings[at]
    ignore = option("ignore", heading)
    if text.binding.has("interval_start") and says(heading, END_WORDS):
        if _other_span(text, _usual_length(text, at)):
            settle = f"{option('map', f'interval_end={heading}')}, or {ignore} if it is not"
            yield Objection(heading, f"the column {heading!r} looks like interval_end: give {settle}")
        return
    # A mere "Interval" may number the intervals.
    stated = [value for value in values if fold(heading) != "interval" or not value.isdigit()]
    lengths = [length for value in stated if (length := _length_of(value))]
    if re.fullmatch(_A_LENGTH, fold(heading)) and (span := _other_span(text, lengths)):
        cause = f"shows that a row covers {span} time than it would be read for"
        yield Objection(heading, f"the column {heading!r} {cause}: give each row's start and end, or {ignore}")


def _has_times(text: TextRows) -> bool:
    given = (*text.binding.places, *text.binding.constants)
    return any(text.feed.field(name).kind in TIME_KINDS for name in given)


def _are_times(heading: str, values: Collection[str]) -> bool:
    """Whether the values could be the times of intervals. One such as 11:07:31 is when something was done."""
    times = [each for value in values if (each := time_in(value)) is not None and is_round(each, _FIVE_MINUTES)]
    if fold(heading) in _HOUR_WORDS.split() and fold(heading) != "hours":
        # Hours have many other spellings, such as "HE 01" and "1-2".
        return bool(times) or any(re.match(r"\D{0,5}\d\d?(?![\d/:])|\d\d?:00", value) for value in values)
    if sum(map(bool, times)) * 2 < len(values):
        return False
    has_cue = says(heading, _HOUR_WORDS) and not says(heading, _NO_TIME_OF_DAY)
    return has_cue or all(":" in value for value in values)


def _are_changes_of_gas_day(values: Collection[str]) -> bool:
    times = {time_in(value) if len(value) > 2 else None for value in values}
    return len(times) == 1 and times.issubset(_CHANGES_OF_GAS_DAY)


def _may_be_of_its_day(text: TextRows, at: int, parsers: Mapping[str, Parser]) -> bool:
    """Whether any of the first rows has a time that could lie in its day. One after its end is a posting time."""
    days = [text.binding.places[name] for name in ("gas_day", "date") if name in text.binding.places]
    for _, row in islice(text.again(), ROWS_TRIED):
        moment, day = moment_in(row[at]), day_in(row[days[0]], parsers) if days else None
        if moment is None or day is None:
            return True
        moment = moment.replace(tzinfo=moment.tzinfo or ZoneInfo(text.layout.zone))
        if datetime.combine(day, time(0), moment.tzinfo) <= moment < start_of(day + DAY) - HOUR:
            return True
    return False


def _usual_length(text: TextRows, end_at: int) -> list[timedelta]:
    """Give the commonest length of the first rows, if any has one. At a clock change, one row may seem longer."""
    start_at = text.binding.places.get("interval_start")
    rows = [row for _, row in islice(text.again(), ROWS_TRIED) if ":" in row[end_at]]
    times = [(time_in(row[start_at]), time_in(row[end_at])) for row in rows if start_at is not None]
    lengths = [(end - start) % DAY or DAY for start, end in times if start is not None and end is not None]
    return [length for length, _ in Counter(lengths).most_common(1)]


def _other_span(text: TextRows, lengths: Collection[timedelta]) -> str | None:
    """Say whether intervals of these lengths are "more" or "less" than the rows' own times would make them."""
    if any(length > HOUR for length in lengths):
        return "more"
    places = [text.binding.places[name] for name in ("interval_start", "interval_end") if name in text.binding.places]
    if any(length <= HOUR / 2 for length in lengths) and places and text.binding.has("quantity"):
        times = map(time_in, {row[places[0]] for _, row in text.again()})
        return "less" if all(is_round(each, HOUR) for each in times if each) else None
    return None


def _length_of(value: str) -> timedelta | None:
    """Read a length such as "15 min", "PT1H" or "Daily". A bare number is one hour, or minutes, or seconds."""
    if fold(value) in ("daily", "day", "1day", "p1d", "1d"):
        return DAY
    if not (found := re.fullmatch(r"(?:pt)?(\d{1,7})(?:\.0+)?[ -]*(?:([hms])[a-z]*)?", value.casefold())):
        return None
    count = int(found[1])
    bare_unit = "s" if count % 300 == 0 else "m"
    unit = found[2] or ("h" if count in (1, 24) else bare_unit)
    return count * {"h": HOUR, "m": HOUR / 60, "s": HOUR / 3600}[unit]


def objections_to_stamped_days(text: TextRows, cells_of: Mapping[str, Collection[str]]) -> Iterator[Objection]:
    """Object to a day that is stamped with the hour at which gas days change. It may be the one that ends then."""
    if text.layout.dated_at or _has_times(text):
        return
    for name in text.feed.may_end_a_day:
        stamped = next((cell for cell in cells_of.get(name, ()) if time_in(cell)), None)
        if stamped and not _dates_the_start(text, name) and not text.is_ignored(text.binding.places[name]):
            yield _stamped(text.heading(name), trim(stamped))


def _dates_the_start(text: TextRows, field: str) -> bool:
    """Whether the field's heading shows that its day is the one on which the gas starts to flow."""
    heading = text.heading(field)
    may_be_an_end = field == "last_day" or text.binding.has("register") or says(heading, END_WORDS)
    return says(heading, f"gas flow {START_WORDS}") and not may_be_an_end


def _stamped(heading: str, cell: str) -> Objection:
    return Objection(heading, f"the column {heading!r} has {cell!r}, when gas days change: give {_DATED_AT}")
