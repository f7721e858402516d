"""The check on every column that is no field: it is skipped only if it cannot change the figures."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from operator import itemgetter
from typing import Any

from gasday.feeds.cells import Parser
from gasday.feeds.checks import counts, days, marks, other_rows, times, units, zones
from gasday.feeds.checks.clues import ABOUT_A_NAME, CLUES, OTHER_NUMBERS, Clue
from gasday.feeds.checks.headings import describes, is_a_note, is_harmless, says
from gasday.feeds.declaration import Field
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.text import fold, short, trim, word_set

_SAMPLE = 100
_A_SLIP = 0.82
# A value of one of these kinds shows its field under any heading.
_TELLING_KINDS = word_set("cycle pipeline index service")
_WORD_KINDS = _TELLING_KINDS | {"unit", "quality"}
_OF_A_FIGURE = "unit uom currency quality status flag attributes estimated"


class UnreadColumns:
    """Keeps some of each unread column's values as the rows go by, and then judges the column."""

    def __init__(
        self, text: TextRows, places: list[int], parsers: Mapping[str, Parser], in_force: Mapping[str, Any]
    ) -> None:
        """`in_force` holds the default, or the set value, of each field that has no column."""
        self._text, self._parsers, self._in_force = text, parsers, in_force
        self.samples: dict[int, set[str]] = {at: set() for at in places}

    def watch(self, rows: list[list[str]]) -> None:
        for at, sample in self.samples.items():
            if len(sample) < _SAMPLE:
                new = [cell for cell in dict.fromkeys(map(itemgetter(at), rows)) if cell not in sample]
                sample.update(new[:_SAMPLE])

    def objections(self) -> Iterator[Objection]:
        values = {at: set(map(trim, sample)) - {""} for at, sample in self.samples.items()}
        for at, some in values.items():
            if not some or is_a_note(self._text.headings[at]) or self._is_about_another(at, values):
                continue
            for name in self._in_force:
                yield from self._as_field(at, some, self._text.feed.field(name))
            yield from units.objections_to_a_column(self._text, at, some)
            yield from times.objections_to_a_column(self._text, at, some, self._parsers)
            yield from days.objections_to_a_column(self._text, at, some, self._parsers)
            yield from zones.objections_to_a_column(self._text, at, some)
            yield from counts.objections_to_a_column(self._text, at, some)
            yield from marks.objections_to_marks(self._text, at, some)
            yield from other_rows.objections_to_a_column(self._text, at, some)

    def _is_about_another(self, at: int, values: dict[int, set[str]]) -> bool:
        """Whether the column gives the unit or the quality of some figure that is not read either."""
        headings, heading = self._text.headings, self._text.headings[at]
        if not says(heading, _OF_A_FIGURE) or any(
            describes(heading, headings[read]) for read in self._text.binding.places.values()
        ):
            return False
        return any(
            describes(heading, headings[other]) and len(self._parsed(some, "number")) == len(some)
            for other, some in values.items()
        )

    def _as_field(self, at: int, values: set[str], field: Field) -> Iterator[Objection]:
        """Object if the column's heading or values are those of a field that has no column."""
        heading, clue = self._text.headings[at], CLUES.get(field.name, Clue(""))
        if field.name in self._text.binding.constants:
            is_suggested = self._contradicts_the_set_value(heading, values, field)
        else:
            is_suggested = self._has_its_heading(heading, values, field, clue) or self._has_its_values(
                heading, values, field, clue
            )
        if is_suggested and self._would_change(at, values, field, clue):
            settle = f"{option('map', f'{field.name}={heading}')}, or {option('ignore', heading)} if it is not"
            yield Objection(heading, f"the column {heading!r} looks like {field.name}: give {settle}")

    def _contradicts_the_set_value(self, heading: str, values: set[str], field: Field) -> bool:
        """Whether the values differ from the set one. Passing over the field's own column has a warning of its own."""
        return (
            self._text.binding.has(field.name)
            and fold(heading) not in field.headers
            and self._has_its_words(values, field)
        )

    def _has_its_heading(self, heading: str, values: set[str], field: Field, clue: Clue) -> bool:
        is_misspelt = SequenceMatcher(None, fold(heading), fold(field.name)).ratio() >= _A_SLIP
        if is_harmless(heading) or not (is_misspelt or says(heading, clue.cues)):
            return False
        if field.kind == "name":
            return not says(heading, ABOUT_A_NAME)
        # A figure may be written as "x10".
        figures = {value.strip("xX×* ") for value in values}
        return field.kind in _WORD_KINDS or len(self._parsed(figures, field.kind)) * 2 >= len(figures)

    def _has_its_values(self, heading: str, values: set[str], field: Field, clue: Clue) -> bool:
        if clue.fits is None or is_harmless(heading) or says(heading, OTHER_NUMBERS):
            return self._has_its_words(values, field)
        parsed = self._parsed(values, field.kind)
        return len(parsed) == len(values) and clue.fits(parsed)

    def _has_its_words(self, values: set[str], field: Field) -> bool:
        parsed = self._parsed(values, field.kind) if field.kind in _TELLING_KINDS else []
        return len(parsed) * 2 >= len(values) and any(value != self._in_force[field.name] for value in parsed)

    def _would_change(self, at: int, values: set[str], field: Field, clue: Clue) -> bool:
        """Whether reading the column as this field could give other figures."""
        binding = self._text.binding
        if any(map(binding.has, clue.unless)) or (clue.needs and not binding.has(clue.needs)):
            return False
        if not field.is_wanted_beside(binding.places.keys() | binding.constants.keys()):
            return False
        if clue.defaults_to in binding.places and self._is_a_copy(at, binding.places[clue.defaults_to]):
            return False
        parsed = self._parsed(values, field.kind)
        return len(parsed) < len(values) or not set(parsed) <= {self._in_force[field.name], clue.neutral}

    def _is_a_copy(self, at: int, other: int) -> bool:
        return all(trim(row[at]) in ("", trim(row[other])) for _, row in self._text.again())

    def _parsed(self, values: Collection[str], kind: str) -> list[Any]:
        """Give what those of the values are that can be read as this kind."""
        parsed = []
        for value in values:
            with suppress(ValueError, UnreadableError):
                parsed.append(self._parsers[kind](short(value)))
        return parsed
