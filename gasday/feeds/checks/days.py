"""Unread columns which show that a row is for another day than it would be read for, or for more days."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from itertools import islice

from gasday.feeds.cells import Parser
from gasday.feeds.checks.clues import END_WORDS, START_WORDS
from gasday.feeds.checks.headings import is_harmless, says
from gasday.feeds.checks.moments import ROWS_TRIED, day_in, time_in
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.text import fold, word_set

_FLOW_WORDS = f"flow gas deliv dlvy usage consumption service for {START_WORDS}"
_VAGUE_DAYS = word_set("date day readdate calendardate")
_RANGE_ENDS = {"first_day": "last_day", "from_day": "to_day"}
_ONE_DAY_FEEDS = ("meter_reads", "nominations", "prices")
# These have days of their own, which are not the row's.
_LONGER_THINGS = "contract agreement k bill billing account enrollment season month cycle year review survey"
_COUNT_OF_DAYS = r"(?:number|num|no|nbr|of|flow|gas|deliv(?:ery)?)*(?:days(?:covered|inperiod|ofdelivery)?|daycount)"
_FURTHEST_DAYS = 31
"""A day further than this from its row's is that of something else, unless its heading calls it an end."""


def objections_to_a_column(
    text: TextRows, at: int, values: Collection[str], parsers: Mapping[str, Parser]
) -> Iterator[Objection]:
    """Object to an unread column of days, of ranges of days, or of counts of days."""
    heading, places = text.headings[at], text.binding.places
    field = next((name for name in ("gas_day", "date", "first_day", "from_day") if name in places), None)
    if field is None or is_harmless(heading) or text.feed.name == "service_points":
        return
    if all(day_in(value, parsers) for value in values):
        yield from _other_days(text, at, field, parsers)
    elif text.feed.name in _ONE_DAY_FEEDS and not text.binding.has("last_day") and not says(heading, _LONGER_THINGS):
        counts_days = re.fullmatch(_COUNT_OF_DAYS, fold(heading)) and any(map(_is_over_one, values))
        if counts_days or _are_ranges_from(text, at, places[field], parsers):
            rows = "a column for last_day" if "last_day" in text.feed.field_names else "one row for each day"
            cause = "shows that a row covers more time than the one day that it would be read for"
            yield Objection(heading, f"the column {heading!r} {cause}: give {rows}, or {option('ignore', heading)}")


def _is_over_one(value: str) -> bool:
    return bool(re.fullmatch(r"\d{1,4}(\.0+)?", value)) and int(value.partition(".")[0]) > 1


def _are_ranges_from(text: TextRows, at: int, day_at: int, parsers: Mapping[str, Parser]) -> bool:
    """Whether the cells are such as "01/14/2026 - 01/16/2026", each from its row's day, and some for several days."""
    has_several = False
    for _, row in islice(text.again(), ROWS_TRIED):
        ends = [day_in(end, parsers) for end in re.split(r" (?:-|to|thru|through) |–|(?<=/\d{4})-", row[at][:100])]
        if ends[0] != day_in(row[day_at], parsers):
            return False
        # A gas day ends on the next date, at a time.
        if len(ends) == 2 and ends[0] and ends[1] and (ends[1] - ends[0]).days > (1 if ":" in row[at] else 0):
            has_several = True
    return has_several


def _other_days(text: TextRows, at: int, field: str, parsers: Mapping[str, Parser]) -> Iterator[Objection]:
    """Object to a column of days that may be the true day of each row, or the end of its range."""
    heading, own, end = text.headings[at], text.heading(field), _RANGE_ENDS.get(field)
    says_end = says(heading, END_WORDS)
    is_vague = fold(own) in _VAGUE_DAYS and own not in text.layout.map.values()
    may_be_the_day = is_vague and not says_end and says(heading, _FLOW_WORDS)
    may_be_the_end = end is not None and not text.binding.has(end) and not says(heading, START_WORDS)
    ends_a_lone_day = end is None and says_end
    if not (may_be_the_day or may_be_the_end or ends_a_lone_day) or says(heading, _LONGER_THINGS):
        return
    as_the_day = f"{option('map', f'{field}={heading}')} if it, and not {own!r}, is the day"
    # A day that ends at 9 or 10 in the morning ends on the next date.
    ends_next_morning = text.feed.is_of_reads or any(says(other, "end+time") for other in text.headings)
    for line, row in text.again():
        day, other = day_in(row[text.binding.places[field]], parsers), day_in(row[at], parsers)
        if day is None or other is None or other == day:
            continue
        if may_be_the_day and abs((other - day).days) <= _FURTHEST_DAYS:
            settle = as_the_day
        elif may_be_the_end and _could_end(text, day, other, says_end):
            settle = f"{option('map', f'{end}={heading}')} if it is the last day"
            settle = f"{as_the_day}, or {settle}" if is_vague and not says_end else settle
        elif ends_a_lone_day and (other - day).days > (1 if ends_next_morning or time_in(row[at]) else 0):
            settle = "one row for each day"
        else:
            continue
        cause = f"the column {heading!r} has another day than {own!r} on line {line}"
        yield Objection(heading, f"{cause}: give {settle}, or {option('ignore', heading)}")
        return


def _could_end(text: TextRows, first: date, other: date, says_end: bool) -> bool:
    """Whether the other day could end a range. A price holds for over a month only if a heading says so."""
    is_too_far = text.feed.name == "prices" and not says_end and (other - first).days > _FURTHEST_DAYS
    return other > first and not is_too_far
