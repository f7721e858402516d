"""Numbers as people write them, with the decimal mark settled for the whole file."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.values.text import short
from gasday.tariff.numbers import plain, rounded

# Together these keep every sum within Decimal's 28 digits.
LARGEST = 10**12
_PLACES = 12
_PLAIN = re.compile(r"[0-9]{1,12}(\.[0-9]{1,12})?")
_DRESSED = re.compile(
    r"(\$? ?\()? ?([+-])? ?(?:US)?\$? ?([+-])?([0-9.,' ]*[0-9]\.?(?:[Ee][+-]?[0-9]{1,3})?) ?\$? ?(\)|-)?"
)
_SPACES = str.maketrans({"−": "-", "–": "-", "\u202f": " ", "\u2009": " ", "\u2019": "'"})


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+"
    return re.compile(rf"({whole})(?:[{mark}]([0-9]*))?([Ee].+)?")


_WRITTEN = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def _readings(text: str) -> dict[str, Decimal]:
    """Give the value under each decimal mark that the text allows."""
    found = len(text) <= limits.VALUE_CHARACTERS and _DRESSED.fullmatch(text.translate(_SPACES))
    if not found:
        return {}
    opening, before, after, digits, closing = found.groups()
    signs = [sign for sign in (before, after, closing) if sign]
    if bool(opening) != (closing == ")") or len(signs) > 1:
        return {}
    sign = "-" if signs and signs != ["+"] else ""
    values = {}
    for mark, pattern in _WRITTEN.items():
        if parts := pattern.fullmatch(digits.strip()):
            whole, fraction, exponent = parts.groups("")
            values[mark] = Decimal(f"{sign}0{re.sub('[^0-9]', '', whole)}.{fraction}{exponent}")
    return values


class Numbers:
    """Reads one file's numbers. `cells` gives them all, and is called only if one can be read two ways."""

    def __init__(self, stated: str | None, delimiter: str | None, cells: Callable[[], Iterable[str]]) -> None:
        self._assumed = not stated and delimiter in (",", None)
        self._stated = "point" if self._assumed else stated
        self._delimiter, self._cells = delimiter, cells

    @cached_property
    def _shown(self) -> set[str]:
        """The marks that some cell of the file is certainly written with."""
        return {mark for cell in self._cells() if len(marks := _readings(cell)) == 1 for mark in marks}

    @cached_property
    def _has_doubtful(self) -> bool:
        return any(len(set(_readings(cell).values())) > 1 for cell in self._cells())

    def read(self, text: str, small: bool = False) -> Decimal:
        """Read a number. `small` says that the field is never in the thousands."""
        if self._stated == "point" and _PLAIN.fullmatch(text):
            return Decimal(text)
        readings = _readings(short(text))
        if not readings:
            hint = "; write a share such as 10% as 0.10" if text.endswith("%") else ""
            raise ValueError(f"it is not a number{hint}")
        one_value = len(readings) == 2 and readings["point"] == readings["comma"]
        mark = "point" if one_value else self._mark(text, readings, small)
        if mark not in readings:
            other = next(iter(readings))
            cause = f"it is not a number with a decimal {mark}; for a decimal {other}, give --decimal {other}"
            # A 1.250 elsewhere in the file may have been misread, so it cannot load in part.
            if self._assumed and self._shown == {"comma"} and self._has_doubtful:
                raise UnreadableError(cause, value=text)
            raise ValueError(cause)
        value = readings[mark]
        if abs(value) >= LARGEST:
            raise ValueError("it is too large to be true")
        return Decimal(plain(rounded(value, _PLACES)))

    def _mark(self, text: str, readings: dict[str, Decimal], small: bool) -> str:
        if self._stated:
            if self._assumed and "," in text and len(readings) == 2 and (small or self._shown == {"comma"}):
                raise _two_ways(text, readings)
            return self._stated
        if len(readings) == 1:
            return next(iter(readings))
        if len(self._shown) == 1:
            return next(iter(self._shown))
        if small and not self._shown:
            return min(readings, key=lambda mark: abs(readings[mark]))
        if self._delimiter != ";" and not self._shown:
            return "point"
        raise _two_ways(text, readings)


def _two_ways(text: str, readings: dict[str, Decimal]) -> UnreadableError:
    ways = " or ".join(f"{plain(value)} (--decimal {mark})" for mark, value in readings.items())
    return UnreadableError(f"the file does not settle its decimal mark, so this is either {ways}", value=text)
