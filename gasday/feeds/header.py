"""Matching a file's header to a feed's fields."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from typing import NamedTuple

from gasday.errors import UsageError, nearest
from gasday.feeds.declaration import Feed
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.readers.grid import WHOLE_HEADER
from gasday.feeds.values import words
from gasday.feeds.values.text import fold, trim
from gasday.settings.layout import Layout

_WITH_UNIT = re.compile(r"(.+?)[ _]*[ _(\[] *(\w+) *[)\]]?")
_A_SLIP = 0.82
_HOURS = {"hour", "hr", "time", "hourofday", "timestamp", "datetime", "interval"}
_HOURLY = {"interval_start", "interval_end", "hour_ending"}
_CELSIUS = re.compile(r"(?i)celsius|centigrade|℃|(?:[^a-z]|deg)c\W*$")
_UNIT_BY_SUFFIX = {"dt": "Dt", "therms": "therm", "quantity": "Dt"}


class Binding(NamedTuple):
    """Where each field comes from: a column's place, or a constant."""

    places: dict[str, int]
    constants: dict[str, str]


class Header:
    def __init__(self, feed: Feed, layout: Layout) -> None:
        self._feed = feed
        self._mapped, self.constants = self._by_field(layout.map, "map"), self._by_field(layout.set, "set")
        if both := self._mapped.keys() & self.constants.keys():
            raise UsageError(f"{', '.join(sorted(both))} is given by both map and set")
        self._synonyms = {field.name: field.other_headers for field in self._feed.fields}

    def _by_field(self, given: dict[str, str], option: str) -> dict[str, str]:
        names = {fold(field.name): field.name for field in self._feed.fields}
        for key in given:
            if fold(key) not in names:
                hint = nearest(key, names.values()) or f"; its fields are {', '.join(names.values())}"
                raise UsageError(f"{option} names {key!r}, which is not a field of {self._feed.name}{hint}")
        return {names[fold(key)]: value for key, value in given.items()}

    def score(self, cells: list[str]) -> int:
        found = self._candidates(cells)
        return len(found) + WHOLE_HEADER * (bool(found) and not self._absent(found, cells))

    def bind(self, cells: list[str], line: int, findings: Findings) -> Binding:
        found = self._candidates(cells)
        faults = [self._no_column(absent, cells, found) for absent in self._absent(found, cells)]
        faults += [
            f"the columns {' and '.join(repr(cells[at]) for at in places)} could each be {name}; rename one, "
            f"or choose with --map {name}=HEADER"
            for name, places in found.items()
            if len(places) > 1 and name not in self.constants
        ]
        constants = dict(self.constants)
        if unit := self._unit_in_header(found, cells):
            with suppress(ValueError):
                if words.unit(constants.get("unit", unit)) != unit:
                    faults.append(f"the header says {unit}, and the unit is set to {constants['unit']}")
            if "unit" not in found:
                constants.setdefault("unit", unit)
        faults += self._other_units(found, cells)
        faults = faults or self._slips(found, cells) or self._unread_hours(found, cells)
        if faults:
            raise UnreadableError("; also, ".join(faults), line)
        for name in found.keys() & constants.keys():
            findings.warn(line, f"the file's own column is passed over for the set value {constants[name]!r}", name)
        return Binding({name: places[0] for name, places in found.items() if name not in constants}, constants)

    def _candidates(self, cells: list[str]) -> dict[str, list[int]]:
        """The columns that could be each field. A mapped header comes first, then its own name, then a synonym."""
        folded = [fold(cell) for cell in cells]
        found = {}
        for name, header in self._mapped.items():
            exact = [at for at, cell in enumerate(cells) if trim(cell) == header]
            found[name] = exact or [at for at, cell in enumerate(folded) if cell and cell == fold(header)]
        bare = [fold(parts[0]) if (parts := _with_unit(cell)) else "" for cell in cells]
        for tier in ("name", "synonym", "with unit"):
            taken = {at for places in found.values() for at in places}
            for name, synonyms in self._synonyms.items():
                if found.get(name) or name in self._mapped or (tier == "with unit" and name != "quantity"):
                    continue
                wanted = {fold(name)} if tier == "name" else synonyms | {fold(name)}
                headers = bare if tier == "with unit" else folded
                found[name] = [at for at, cell in enumerate(headers) if cell in wanted and at not in taken]
        if "unit" in self._synonyms and not (
            found.get("quantity") or found.get("register") or "quantity" in self._mapped
        ):
            # A column headed only "Dth" or "Therms" is a quantity that states its unit. "DT" is as often a date.
            found["quantity"] = [at for at, cell in enumerate(folded) if cell not in ("dt", "th") and _is_unit(cell)]
        return {name: places for name, places in found.items() if places}

    def _unit_in_header(self, found: dict[str, list[int]], cells: list[str]) -> str | None:
        return _unit_named(cells[found["quantity"][0]]) if "quantity" in found and "unit" in self._synonyms else None

    def _other_units(self, found: dict[str, list[int]], cells: list[str]) -> Iterator[str]:
        """Columns that say they are in another unit than their field's, which nothing would convert."""
        for name, (at, *_) in found.items():
            wanted = None if "unit" in self._synonyms else _UNIT_BY_SUFFIX.get(name.rpartition("_")[2])
            if name in self.constants:
                continue
            if wanted and (unit := _unit_named(cells[at])) not in (None, wanted):
                yield f"the column {cells[at]!r} is in {unit}, and {name} is in {wanted}; convert it first"
            elif self._feed.name == "weather" and _CELSIUS.search(cells[at]):
                yield f"the column {cells[at]!r} is in °C, and {name} is in °F; convert it first"

    def _unread_hours(self, found: dict[str, list[int]], cells: list[str]) -> list[str]:
        """An hour's gas would otherwise pass for the day's."""
        if "hour_ending" not in self._synonyms or _HOURLY & (found.keys() | self.constants.keys()):
            return []
        return [
            f"the column {header!r} may hold hours: give --map 'hour_ending={header}' (or interval_start, or "
            "interval_end), or --set hour_ending= if each row is a whole day"
            for header in self._spare(found, cells)
            if fold(header) in _HOURS
        ]

    def _absent(self, found: dict[str, list[int]], cells: list[str]) -> list[str]:
        have = found.keys() | self.constants.keys() | ({"unit"} if self._unit_in_header(found, cells) else set())
        needs = [field.name for field in self._feed.fields if not field.optional or field.name in self._mapped]
        return [
            need
            for need in (*needs, *self._feed.alternatives)
            if not any(have >= set(together.split("+")) for together in need.split())
        ]

    def _spare(self, found: dict[str, list[int]], cells: list[str]) -> list[str]:
        taken = {at for places in found.values() for at in places}
        return [trim(cell)[:100] for at, cell in enumerate(cells) if at not in taken and cell.strip()]

    def _no_column(self, need: str, cells: list[str], found: dict[str, list[int]]) -> str:
        spare = self._spare(found, cells)
        if need in self._mapped:
            header = self._mapped[need]
            return f"there is no column {header!r}, which is mapped to {need}{nearest(header, spare)}"
        name = re.split("[ +]", need)[0]
        others = f" (the other columns are {', '.join(map(repr, spare[:12]))})" if spare else ""
        wanted = need.replace(" ", " or ").replace("+", " and ")
        return f"there is no column for {wanted}{others}: give --map {name}=HEADER or --set {name}=VALUE"

    def _slips(self, found: dict[str, list[int]], cells: list[str]) -> list[str]:
        """A misspelt optional column would otherwise give way to its default in silence."""
        unfilled = {fold(name): name for name in self._synonyms.keys() - found.keys() - self.constants.keys()}
        return [
            f"the column {header!r} looks like {name}: give --map '{name}={header}', or --set {name}= to pass it over"
            for header in self._spare(found, cells)
            for name in (unfilled[close] for close in get_close_matches(fold(header), unfilled, 1, _A_SLIP))
        ]


def _is_unit(word: str) -> bool:
    with suppress(ValueError):
        return len(word) < 30 and bool(words.unit(word))
    return False


def _unit_named(header: str) -> str | None:
    """The one unit that a header such as "Therms used" or "Qty (GJ/day)" names."""
    units = {words.unit(word) for word in re.findall(r"[^\W_]+", header[:100]) if _is_unit(word)}
    return units.pop() if len(units) == 1 else None


def _with_unit(header: str) -> tuple[str, str] | None:
    """Splits a header such as "Usage (therms)"."""
    with suppress(ValueError):
        if len(header) < 100 and (found := _WITH_UNIT.fullmatch(trim(header).strip('"'))):
            return found[1], words.unit(found[2])
    return None
