"""How much the first release understood, so that what it loaded can be read again in the same way.

Its synonyms are those of the catalog. Adding one to a field listed here would change what its imports are taken to say.
"""

import re
from contextlib import suppress
from datetime import datetime

from gasday.feeds.values import words
from gasday.feeds.values.text import fold, trim

_LATER_FIELDS = {
    "accounts": {"from_day", "to_day"},
    "weather": {"observed_at", "temperature", "temperature_unit"},
    "cycle_reads": {"days"},
}
_WITH_UNIT = re.compile(r"(.+?)[ _]*[ _(\[] *(\w+) *[)\]]?")

quality = words.one_of("quality", {"actual": "A, act, measured", "estimated": "E, est, estimate"})
unit = words.one_of("unit", words.FIRST_UNITS)


class OffTheHourError(ValueError):
    def __init__(self) -> None:
        super().__init__("it is not on the hour")


def knew(feed: str, field: str) -> bool:
    return field not in _LATER_FIELDS.get(feed, ())


def on_the_hour(moment: datetime) -> datetime:
    offset = moment.utcoffset()
    in_utc = moment - offset if offset else moment
    if in_utc.minute or in_utc.second:
        raise OffTheHourError
    return moment


def is_unit(word: str) -> bool:
    with suppress(ValueError):
        return len(word) < 30 and bool(unit(word))
    return False


def unit_named(heading: str) -> str | None:
    """Give the one unit that a heading such as "Therms used" names."""
    units = {unit(word) for word in re.findall(r"[^\W_]+", heading[:100]) if is_unit(word)}
    return units.pop() if len(units) == 1 else None


def without_unit(heading: str) -> str:
    """Give "usage" for a heading such as "Usage (therms)", and nothing for one with no unit at its end."""
    found = _WITH_UNIT.fullmatch(trim(heading).strip('"')) if len(heading) < 100 else None
    return fold(found[1]) if found and is_unit(found[2]) else ""
