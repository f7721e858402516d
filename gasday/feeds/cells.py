"""A parser for each kind of field. Each distinct cell of a column is parsed once."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from gasday.feeds import first_release
from gasday.feeds.declaration import Field
from gasday.feeds.findings import UnreadableError
from gasday.feeds.values import cycles, hours, quality, text, units, words
from gasday.feeds.values.dates import Clock, Dates, clock
from gasday.feeds.values.kinds import NUMBER_KINDS
from gasday.feeds.values.numbers import Numbers
from gasday.tariff import points
from gasday.tariff.numbers import scaled

_LAST_YEAR = 2200
# A scaled value, and a cohort's sum of them, must fit a 64-bit column.
_LARGEST_SCALED = 10**9
# NOAA writes a star for a missing value, and an s after a suspect one.
_NO_WEATHER = re.compile(r"-?9{3,}([.,][09]+)?|-99([.,][09]+)?|M|NA|N/A|-+|\*|-?[0-9.]+s", re.IGNORECASE)
_NO_NUMBER = text.word_set(". -- na n/a nan none null")
_REMEMBERED = 100_000
Parser = Callable[[str], Any]


class Bad(NamedTuple):
    """Stands in for a cell that could not be parsed."""

    error: ValueError | UnreadableError


class Column(dict[str, Any]):
    """Maps a cell to its value. With `takes_marks_for_blanks`, a number's cell that holds such as "N/A" is blank."""

    def __init__(self, field: Field, parse: Parser, takes_marks_for_blanks: bool = False) -> None:
        self.field = field
        self._blanks = _NO_NUMBER if takes_marks_for_blanks and field.kind in (*NUMBER_KINDS, "dials", "days") else ()
        self._parse = parse if field.kind in ("name", "note", *NUMBER_KINDS) else lambda cell: parse(text.short(cell))
        self.has_bad = False
        self._taken = 0

    def new_cells(self) -> list[str]:
        """Give the distinct cells that have come since this was last asked, without going through the others."""
        count = len(self) - self._taken
        self._taken = len(self)
        return list(islice(reversed(self), count))

    def __missing__(self, cell: str) -> Any:
        value: Any
        try:
            if trimmed := cell if cell.isalnum() and cell.isascii() else text.trim(cell):
                value = self._parse(trimmed)
            elif self.field.optional:
                value = self.field.default
            else:
                raise ValueError("it is blank")
        except (ValueError, UnreadableError) as error:
            if self.field.optional and trimmed.casefold() in self._blanks:
                value = self.field.default
            else:
                value, self.has_bad = Bad(error.with_traceback(None)), True
        if len(self) >= _REMEMBERED:
            self.clear()
            self._taken = 0
        self[cell] = value
        return value


def parsers(numbers: Numbers, dates: Dates, zone: ZoneInfo, as_first_release: bool = False) -> dict[str, Parser]:
    """Give a parser for each kind of field."""

    def amount(cell: str) -> Decimal:
        if (value := numbers.read(cell)) < 0:
            raise ValueError("it is negative")
        return value

    def positive(cell: str) -> Decimal:
        if (value := numbers.read(cell)) <= 0:
            raise ValueError("it must be above zero")
        return value

    def point_quantity(cell: str) -> int:
        if (value := amount(cell)) >= _LARGEST_SCALED:
            raise ValueError("it is too large to be true")
        return scaled(value, points.PLACES)

    def dials(cell: str) -> Decimal:
        if (value := numbers.read(cell)) not in range(1, 13):
            raise ValueError("it is not a count of dials from 1 to 12")
        return Decimal(10 ** int(value))

    def weather(cell: str) -> Decimal | None:
        if "," in cell and not as_first_release and re.fullmatch(r"[+-]\d{4},\w", cell):
            raise ValueError("it is tenths of °C with a quality code, as in NOAA's ISD files; convert it first")
        return None if _NO_WEATHER.fullmatch(cell.replace("−", "-")) else numbers.read(cell, True)

    def multiplier(cell: str) -> Decimal:
        return positive(cell if as_first_release else cell.strip("xX× "))

    def day(cell: str) -> date:
        return _not_far_off(dates.day(cell))

    def moment(cell: str) -> datetime:
        _not_far_off(value := dates.moment(cell))
        return value

    def days(cell: str) -> int:
        if (value := numbers.read(cell)) % 1 or not 1 <= value < 10_000:
            raise ValueError("it is not a count of days")
        return int(value)

    def stamp(place: Callable[[datetime, ZoneInfo], hours.Stamp], cell: str) -> hours.Stamp | Clock:
        if as_first_release:
            return place(first_release.on_the_hour(moment(cell)), zone)
        return clock(cell) or place(moment(cell), zone)

    return {
        "name": text.identifier,
        "note": text.note,
        "number": numbers.read,
        "amount": amount,
        "positive": positive,
        "multiplier": multiplier,
        "scaled": point_quantity,
        "dials": dials,
        "price": lambda cell: numbers.read(cell, small=True),
        "weather": weather,
        "day": day,
        "any_day": dates.day,
        "days": days,
        "moment": lambda cell: clock(cell) or moment(cell),
        "interval_start": partial(stamp, hours.interval_start),
        "interval_end": partial(stamp, hours.interval_end),
        "hour_ending": words.hour_ending,
        "service_class": words.service_class,
        "unit": first_release.unit if as_first_release else words.unit,
        "temperature_unit": units.temperature_unit,
        "quality": first_release.quality if as_first_release else partial(quality.quality, ""),
        "pipeline": words.pipeline,
        "cycle": cycles.cycle,
        "index": words.index,
        "service": words.service,
        "rate_name": words.rate_name,
        "yes_or_no": lambda cell: words.yes_or_no(cell) == "yes",
    }


def _not_far_off(day: date) -> date:
    if day.year > _LAST_YEAR:
        raise ValueError(f"it is after {_LAST_YEAR}")
    return day
