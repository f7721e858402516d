"""Matching a file's header to a feed's fields."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from gasday.errors import UsageError, nearest
from gasday.feeds import first_release
from gasday.feeds.declaration import Feed
from gasday.feeds.readers.grid import WHOLE_HEADER
from gasday.feeds.values.kinds import NUMBER_KINDS
from gasday.feeds.values.text import fold, trim
from gasday.feeds.values.units import stated_in
from gasday.settings.layout import Layout

Candidates = dict[str, list[int]]
"""The places of the columns that could be each field."""
_RANGE_ENDS = {"last_day": "first_day", "to_day": "from_day"}


class Binding(NamedTuple):
    """Where each field comes from: a column's place, or a constant."""

    places: dict[str, int]
    constants: dict[str, str]

    def has(self, field: str) -> bool:
        return field in self.places or bool(self.constants.get(field))


class Header:
    """Finds a feed's fields among headings. With `as_first_release`, it finds only what that release found."""

    def __init__(self, feed: Feed, layout: Layout, as_first_release: bool = False) -> None:
        self._feed, self._as_first_release = feed, as_first_release
        self._fields = {field.name: field for field in feed.fields}
        self._synonyms = {field.name: field.other_headers for field in feed.fields}
        self._ignored = set(map(fold, layout.ignore))
        self.mapped, self.constants = self._by_field(layout.map, "map"), self._by_field(layout.set, "set")
        if both := self.mapped.keys() & self.constants.keys():
            raise UsageError(f"{', '.join(sorted(both))} is given by both map and set")
        if layout.sum and not feed.adds_up:
            raise UsageError(f"sum does not apply to {feed.name}, whose rows are not quantities that add up")
        if layout.dated_at and not feed.may_end_a_day:
            raise UsageError(f"dated_at does not apply to {feed.name}")

    def _by_field(self, given: dict[str, str], option: str) -> dict[str, str]:
        """Name each field properly. A synonym, such as start_time, may stand for it."""
        names = {other: name for name, others in self._synonyms.items() for other in others}
        names |= {fold(name): name for name in self._fields}
        for key in given:
            if fold(key) not in names:
                hint = nearest(key, self._fields) or f"; its fields are {', '.join(self._fields)}"
                raise UsageError(f"{option} names {key!r}, which is not a field of {self._feed.name}{hint}")
        return {names[fold(key)]: value for key, value in given.items()}

    def score(self, cells: list[str]) -> int:
        found = self.candidates(cells)
        is_whole = found and not self._absent(found, self.unit_in(found, cells))
        return len(found) + (WHOLE_HEADER if is_whole else 0)

    def candidates(self, cells: list[str], outer: range = range(0)) -> Candidates:
        """Find each field's columns. Those that are `outer`, from around a JSON list, only fill what the rows lack."""
        found = {name: columns_headed(header, cells) for name, header in self.mapped.items()}
        free = [at for at, cell in enumerate(cells) if not self._ignored or fold(cell) not in self._ignored]
        known = [
            name for name in self._fields if not self._as_first_release or first_release.knew(self._feed.name, name)
        ]
        self._match(
            found, [name for name in known if name not in self.mapped], cells, [at for at in free if at not in outer]
        )
        if outer and not self._as_first_release:
            self._match(found, self._left_for_outer(found), cells, [at for at in free if at in outer])
        have = {name for name, places in found.items() if places} | self.constants.keys()
        return {
            name: places
            for name, places in found.items()
            if places and (name in self.mapped or self._fields[name].is_wanted_beside(have))
        }

    def _match(self, found: Candidates, names: list[str], cells: list[str], free: list[int]) -> None:
        """A field's own name comes first, then a synonym, then either of them with a unit after it."""
        folded = {at: fold(cells[at]) for at in free}
        for tier in ("name", "synonym", "with unit"):
            taken = {at for places in found.values() for at in places}
            left = {at: heading for at, heading in folded.items() if at not in taken}
            if tier == "with unit":
                left = {at: self._without_unit(cells[at]) for at in left}
            for name in names:
                if not found.get(name) and (tier != "with unit" or self._may_carry_a_unit(name)):
                    wanted = {fold(name)} if tier == "name" else self._synonyms[name] | {fold(name)}
                    found[name] = [at for at, heading in left.items() if heading in wanted]
        if "unit" in self._fields and "quantity" in names and not (found.get("quantity") or found.get("register")):
            # A column headed only "Dth" or "Therms" is a quantity that states its unit. "DT" is as often a date.
            found["quantity"] = [at for at in free if folded[at] not in ("dt", "th") and self._is_unit(cells[at])]

    def _left_for_outer(self, found: Candidates) -> list[str]:
        have = {name for name, places in found.items() if places} | self.mapped.keys() | self.constants.keys()
        settled = {name for need in self._feed.alternatives if _is_met(need, have) for name in re.split("[ +]", need)}
        # Around rows that have days of their own, an end date is the end of the request.
        settled |= {end for end, start in _RANGE_ENDS.items() if start in have}
        return [name for name in self._fields if name not in have and name not in settled]

    def _may_carry_a_unit(self, name: str) -> bool:
        return name == "quantity" if self._as_first_release else self._fields[name].kind in NUMBER_KINDS

    def _without_unit(self, heading: str) -> str:
        if self._as_first_release:
            return first_release.without_unit(heading)
        stated = stated_in(heading)
        return "".join(stated.rest) if stated.names_a_unit else ""

    def _is_unit(self, heading: str) -> bool:
        if self._as_first_release:
            return first_release.is_unit(fold(heading))
        stated = stated_in(heading)
        return bool(stated.unit) and stated.is_only_a_unit

    def unit_in(self, found: Candidates, cells: list[str]) -> str | None:
        """Give the unit that the quantity's heading names, or the register's if there is no quantity."""
        if "unit" not in self._fields:
            return None
        if self._as_first_release:
            return first_release.unit_named(cells[found["quantity"][0]]) if "quantity" in found else None
        places = found.get("quantity") or found.get("register")
        return stated_in(cells[places[0]]).unit if places else None

    def faults(self, found: Candidates, cells: list[str], unit: str | None) -> list[str]:
        """Say which fields have no column, or more than one."""
        return [self._no_column(absent, cells, found) for absent in self._absent(found, unit)] + [
            f"the columns {' and '.join(repr(cells[at][:100]) for at in places[:5])} could each be {name}; rename one, "
            f"or choose with --map {name}=HEADER"
            for name, places in found.items()
            if len(places) > 1 and name not in self.constants
        ]

    def _absent(self, found: Candidates, unit: str | None) -> list[str]:
        have = found.keys() | self.constants.keys() | ({"unit"} if unit else set())
        needs = [field.name for field in self._feed.fields if not field.optional or field.name in self.mapped]
        return [need for need in (*needs, *self._feed.alternatives) if not _is_met(need, have)]

    def _no_column(self, need: str, cells: list[str], found: Candidates) -> str:
        taken = {at for places in found.values() for at in places}
        spare = [trim(cell)[:100] for at, cell in enumerate(cells) if at not in taken and cell.strip()]
        if need in self.mapped:
            header = self.mapped[need]
            return f"there is no column {header!r}, which is mapped to {need}{nearest(header, spare)}"
        name, *_ = re.split("[ +]", need)
        others = f" (the other columns are {', '.join(map(repr, spare[:12]))})" if spare else ""
        wanted = need.replace(" ", " or ").replace("+", " and ")
        if name != need and name != "quantity":
            # Naming the first alone would have hours mapped to gas_day, or a temperature to hdd.
            return f"there is no column for {wanted}{others}: give --map FIELD=HEADER"
        return f"there is no column for {wanted}{others}: give --map {name}=HEADER or --set {name}=VALUE"


def columns_headed(header: str, cells: list[str]) -> list[int]:
    """Find the columns with this heading: exactly so if there are any, or else but for case and punctuation."""
    exact = [at for at, cell in enumerate(cells) if trim(cell) == header]
    return exact or [at for at, cell in enumerate(cells) if fold(cell) and fold(cell) == fold(header)]


def _is_met(need: str, have: Iterable[str]) -> bool:
    return any(set(together.split("+")) <= set(have) for together in need.split())
