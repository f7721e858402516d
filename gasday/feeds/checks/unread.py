"""The check on every column that is no field: it is skipped only if it cannot change the figures."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from operator import itemgetter
from typing import Any

from gasday.feeds.cells import Parser
from gasday.feeds.checks import marks, times, units
from gasday.feeds.checks.clues import CLUES, OTHER_NUMBERS, Clue
from gasday.feeds.checks.headings import describes, is_harmless, is_paperwork, says
from gasday.feeds.declaration import Field
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.kinds import DAY_KINDS, NUMBER_KINDS, TIME_KINDS
from gasday.feeds.values.text import fold, short, trim, word_set

_SAMPLE = 100
_A_SLIP = 0.82
# A value of one of these kinds shows its field under any heading.
_TELLING_KINDS = word_set("cycle pipeline index service")
_NOT_GAS = word_set("electric electricity water sewer steam")
_ENDED = word_set("inactive closed terminated cancelled canceled dropped disconnected finaled removed ended expired")
_WITHDRAWN = word_set("cancelled canceled rejected withdrawn superseded deleted reversed denied")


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
            if not some or self._is_about_another(at, values):
                continue
            for name in self._in_force:
                yield from self._as_field(at, some, self._text.feed.field(name))
            yield from units.objections_to_a_column(self._text, at, some)
            yield from times.objections_to_a_column(self._text, at, some, self._parsers)
            if not is_paperwork(self._text.headings[at]):
                yield from marks.objections_to_marks(self._text, at, some)
                yield from self._as_other_rows(at, some)

    def _is_about_another(self, at: int, values: dict[int, set[str]]) -> bool:
        """Whether the column gives the unit or the quality of some figure that is not read either."""
        headings = self._text.headings
        if any(describes(headings[at], headings[read]) for read in self._text.binding.places.values()):
            return False
        return bool(self._parsed(values[at], "number") == []) and any(
            describes(headings[at], headings[other]) and len(self._parsed(some, "number")) == len(some)
            for other, some in values.items()
        )

    def _as_field(self, at: int, values: set[str], field: Field) -> Iterator[Objection]:
        """Object if the column's heading or values are those of a field that has no column."""
        heading, binding = self._text.headings[at], self._text.binding
        clue = CLUES.get(field.name, Clue(""))
        is_set = field.name in binding.constants
        if (is_set and not binding.has(field.name)) or any(map(binding.has, clue.unless)):
            return
        is_misspelt = not is_set and SequenceMatcher(None, fold(heading), fold(field.name)).ratio() >= _A_SLIP
        has_cue = not is_set and says(heading, clue.cues) and not is_harmless(heading)
        if not (is_misspelt or has_cue or field.kind in _TELLING_KINDS or clue.fits):
            return
        if (clue.needs and not binding.has(clue.needs)) or (is_set and fold(heading) in field.headers):
            return
        parsed = self._parsed(values, field.kind)
        if len(parsed) == len(values) and set(parsed) <= {self._in_force[field.name], clue.neutral}:
            return
        if clue.defaults_to in binding.places and self._is_a_copy(at, binding.places[clue.defaults_to]):
            return
        mostly_fits = len(parsed) * 2 >= len(values)
        if field.kind in _TELLING_KINDS:
            is_suggested = has_cue or (mostly_fits and any(value != self._in_force[field.name] for value in parsed))
        elif field.kind in NUMBER_KINDS | DAY_KINDS | TIME_KINDS | {"service_class"}:
            may_be_any = not (is_set or is_harmless(heading) or says(heading, OTHER_NUMBERS))
            has_telling_values = may_be_any and clue.fits is not None and clue.fits(parsed)
            is_suggested = mostly_fits and (has_cue or has_telling_values)
        else:
            is_suggested = has_cue
        if is_misspelt or is_suggested:
            settle = f"{option('map', f'{field.name}={heading}')}, or {option('ignore', heading)} if it is not"
            yield Objection(heading, f"the column {heading!r} looks like {field.name}: give {settle}")

    def _is_a_copy(self, at: int, other: int) -> bool:
        return all(trim(row[at]) in ("", trim(row[other])) for _, row in self._text.again())

    def _as_other_rows(self, at: int, values: set[str]) -> Iterator[Objection]:
        """Object to a column which shows that some rows are not what the feed takes them for."""
        heading, binding, fields = self._text.headings[at], self._text.binding, self._text.feed.field_names
        first_words = {value: fold(value.split()[0]) for value in sorted(values)}
        telling = _WITHDRAWN if self._text.feed.heeds_marks else frozenset()
        if "quality" in fields and says(heading, "type commodity fuel service utility"):
            telling |= _NOT_GAS
        if "to_day" in fields and not binding.has("to_day") and says(heading, "status state"):
            telling |= _ENDED
        if found := [value for value, word in first_words.items() if word in telling and not is_harmless(heading)]:
            cause = f"says {found[0][:60]!r} of some rows"
        elif binding.has("temperature") and len(values) > 1 and fold(heading).endswith(("station", "stationid")):
            cause = "names several stations, whose temperatures would be mixed"
        elif binding.has("quantity") and says(heading, "exponent power+ten") and self._parsed(values, "number") != [0]:
            cause = "scales the quantity, which gasday does not do"
        else:
            return
        settle = f"{option('where', f'{heading}=VALUE')} for the rows that count, or {option('ignore', heading)}"
        yield Objection(heading, f"the column {heading!r} {cause}: give {settle}")

    def _parsed(self, values: Collection[str], kind: str) -> list[Any]:
        """Give what those of the values are that can be read as this kind."""
        parsed = []
        for value in values:
            with suppress(ValueError, UnreadableError):
                parsed.append(self._parsers[kind](short(value)))
        return parsed
