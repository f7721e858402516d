"""Time zones as a file names them: "CCT", "Central Standard Time", "America/Chicago" or "UTC-06:00"."""

import re
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from gasday.feeds.values.dates import zone_named
from gasday.tariff.calendar import HOUR

REGIONS = {
    "eastern": "America/New_York",
    "central": "America/Chicago",
    "mountain": "America/Denver",
    "pacific": "America/Los_Angeles",
}
_OFFSETS = {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "LST": -5, "ZULU": 0}
_PLAIN_NAME = (
    r"\b(?:(?:UTC|GMT) ?[+-] ?\d\d?(?::?\d\d)?|UTC|GMT|Zulu|[ECMP][SD]T|CCT|[EC]PT|LST"
    r"|(?:America|US|Canada|Europe|Etc)/[\w/+-]+"
    r"|(?i:(?:eastern|central|mountain|pacific) (?:(?:standard|daylight|prevailing|clock) )?time"
    r"|universal time|greenwich|local standard time))(?!\w)"
)
_OFFSET = r"(?i)(?:utc|gmt)? ?([+-]?) ?(\d\d?)(?::?(\d\d)(?::00)?|\.0+)?"
_FURTHEST = 14 * HOUR


def zones_named_in(text: str) -> list[str]:
    """Find the names that can be nothing but a zone's. "CT" and "Central" are places too."""
    return re.findall(_PLAIN_NAME, text[:500].replace("−", "-"))


def zone_of(name: str) -> tzinfo | None:
    """Give the zone that a name or an offset stands for, or None if it is not known."""
    words = name.casefold().split()
    if name.upper() in _OFFSETS:
        return timezone(_OFFSETS[name.upper()] * HOUR)
    if words[0] in REGIONS:
        # Windows says "Central Standard Time" all year, so the region alone is believed.
        return ZoneInfo(REGIONS[words[0]])
    if words[0] in ("universal", "greenwich") or words[:2] == ["local", "standard"]:
        return zone_of("LST" if words[0] == "local" else "UTC")
    if re.fullmatch(r"[A-Za-z]+/[\w/+-]{1,40}", name):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name)
    offset = _offset(name.replace("−", "-"))
    return zone_named(name) if offset is None else timezone(offset)


def _offset(text: str) -> timedelta | None:
    """Read "-06:00", "-0600" or "-6", or a whole number of hours in minutes or seconds."""
    offset = None
    if re.fullmatch(r"[+-]?[1-9]\d{1,4}", text) and int(text) % 60 == 0 and abs(int(text)) != 600:
        offset = timedelta(minutes=int(text)) if int(text) % 3600 else timedelta(seconds=int(text))
    elif found := re.fullmatch(_OFFSET, text):
        sign, hours, minutes = found.groups("0")
        offset = timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if sign == "-" else 1)
    return offset if offset is not None and abs(offset) <= _FURTHEST else None
