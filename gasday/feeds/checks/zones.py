"""A zone that a file states for its times, and that is not the one in which they would be read."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from gasday.feeds.checks.headings import is_a_label, says, subject_of
from gasday.feeds.checks.moments import moment_in
from gasday.feeds.objections import Objection, option
from gasday.feeds.remarks import Remark
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.dates import clock
from gasday.feeds.values.kinds import TIME_KINDS
from gasday.feeds.values.text import short, tokens, trim
from gasday.feeds.values.zones import REGIONS, zone_of, zones_named_in
from gasday.tariff.calendar import DAY, HOUR

_ZONE_WORDS = (
    "tz tzid timezone time+zone time+basis utc+offset gmt+offset utc+diff gmt+diff time+offset utcoffset gmtoffset"
)
_SEASONS = (datetime(2026, 1, 15), datetime(2026, 7, 15))  # noqa: DTZ001
# The zone after a time, as in "Printed 4:30 PM CCT", is that time's own.
_TIME_WITH_A_ZONE = r"(?i)\d(?::\d\d| ?[AP]\.?M\b\.?)+ *\(?(?:[A-Z]{2,4}\b|(?:eastern|central) \w+)"


def objections_to_headings(text: TextRows) -> Iterator[Objection]:
    """Object to a time whose heading names another zone than the layout's, as in "Start (UTC)"."""
    for at in _time_places(text):
        heading = text.described[at]
        words = [word.upper() for word in tokens(heading) if word.isalpha() and zone_of(word)]
        if not text.is_ignored(at) and (cause := _conflict(text, zones_named_in(heading) or words)):
            yield Objection(heading, f"the column {heading!r} {cause}")


def objections_to_a_column(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to an unread column of zones or offsets."""
    heading = text.headings[at]
    if cause := _conflict(text, _zones_under(heading, values)):
        yield Objection(heading, f"the column {heading!r} {cause}, or {option('ignore', heading)}")


def objections_to_a_remark(text: TextRows, remark: Remark) -> Iterator[Objection]:
    """Object to a title or a note such as "All times are CCT"."""
    names = [name for label, value in remark.statements for name in _zones_under(label, [value])]
    prose = re.sub(_TIME_WITH_A_ZONE, " ", remark.text)
    # "CT" and "Central" are zones only where times are spoken of.
    names += re.findall(r"(?i:\b(?:times|hours)\W+(?:(?:are|in|shown|given) )*)(CT|Central|Mountain|Pacific)\b", prose)
    if cause := _conflict(text, names or zones_named_in(prose)):
        yield remark.objection(f"which {cause}")


def _zones_under(heading: str, values: Collection[str]) -> list[str]:
    """Give those of a column's values that stand for zones, whether or not they are known."""
    is_an_offset = subject_of(heading) == ["offset"]
    if says(heading, _ZONE_WORDS) or is_an_offset:
        # With no sign, an offset is as a rule a page's first row.
        names = [next(iter(zones_named_in(value)[-1:]), value) for value in values]
        names = [name for name in names if not is_an_offset or re.match("[+−-]", name)]
        return [name for name in names if not says(name, "local prevailing") or zone_of(name)]
    if subject_of(heading) == ["zone"]:
        return [value for value in values if not value.isdigit() and len(value) > 1 and zone_of(value)]
    are_plain = all(len(value) < 40 and value.startswith(tuple(zones_named_in(value))) for value in values)
    return [zones_named_in(value)[0] for value in values] if are_plain and not is_a_label(heading) else []


def _conflict(text: TextRows, names: list[str]) -> str | None:
    """Say how these zones differ from the one in use, if they do and there are times that it would move."""
    if not names or not _has_local_times(text):
        return None
    zones = {name: zone_of(name) for name in sorted(names)}
    in_use = ZoneInfo(text.layout.zone)
    if unknown := [name for name, zone in zones.items() if zone is None]:
        is_settled = "zone" in text.layout.model_fields_set
        return None if is_settled else f"says {unknown[0][:60]!r}, which is no known zone: give --zone ZONE"
    offsets = {offset for zone in zones.values() if zone for offset in _offsets(zone, _SEASONS)}
    all_year = _offsets(in_use, _SEASONS)
    if all(re.fullmatch("[ECMP][SD]T", name.upper()) for name in zones):
        # A file that says EST may well follow the clocks.
        agrees = offsets == all_year or {name.upper() for name in zones} <= set(map(in_use.tzname, _SEASONS))
    else:
        agrees = offsets <= all_year and bool(offsets & _offsets(in_use, _around_the_first_row(text)))
    if agrees:
        return None
    return f"says {min(zones)}, and times would be read in {text.layout.zone}: give --zone {_proper(zones, offsets)}"


def _proper(zones: dict[str, tzinfo | None], offsets: set[timedelta]) -> str:
    """Give the name that `--zone` takes for the zone with these offsets."""
    named = [str(zone) for zone in zones.values() if isinstance(zone, ZoneInfo)]
    for name in (*named, "UTC", *REGIONS.values()):
        if _offsets(ZoneInfo(name), _SEASONS) == offsets:
            return name
    hours, rest = divmod(min(offsets), HOUR)
    # These names have the sign reversed.
    return "ZONE" if rest or len(offsets) > 1 else f"Etc/GMT{-hours:+}"


def _offsets(zone: tzinfo, moments: Collection[datetime]) -> set[timedelta]:
    return {zone.utcoffset(moment) or timedelta(0) for moment in moments}


def _around_the_first_row(text: TextRows) -> Collection[datetime]:
    _, row = next(text.again(), (0, []))
    days = [text.binding.places[name] for name in ("date", "gas_day") if name in text.binding.places]
    moments = [moment for at in (*days, *_time_places(text)) if (moment := moment_in(row[at]))]
    if not moments or moments[0].year == datetime.max.year:  # noqa: DTZ901
        return _SEASONS
    first = moments[0].replace(tzinfo=None)
    return first - DAY, first + DAY


def _time_places(text: TextRows) -> list[int]:
    return [at for name, at in text.binding.places.items() if text.feed.field(name).kind in TIME_KINDS]


def _has_local_times(text: TextRows) -> bool:
    """Whether the first row has a time that gives no offset, and so is read in the layout's zone."""
    places = _time_places(text)
    _, row = next(text.again(), (0, [])) if places else (0, [])
    for at in places if row else ():
        if at == text.binding.places.get("hour_ending"):
            return text.binding.has("date")
        with suppress(ValueError):
            if found := clock(short(trim(row[at]))):
                return found.zone is None
        if moment := moment_in(row[at]):
            return moment.tzinfo is None
    return False
