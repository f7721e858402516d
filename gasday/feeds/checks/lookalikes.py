"""Unread columns, and labels in titles, that are really a field which has no column."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from gasday.feeds.cells import Parser
from gasday.feeds.checks.clues import ABOUT_A_NAME, CLUES, OTHER_NUMBERS, Clue
from gasday.feeds.checks.headings import abbreviates, is_a_label, is_a_note, is_harmless, says, subject_of
from gasday.feeds.checks.moments import day_in
from gasday.feeds.declaration import Field
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, option
from gasday.feeds.remarks import Remark
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.cycles import cycle_in, cycle_in_prose
from gasday.feeds.values.text import fold, short, tokens, trim, word_set

_A_SLIP = 0.82
# A value of one of these kinds shows its field under any heading.
_TELLING_KINDS = word_set("cycle pipeline index service")
_WORD_KINDS = _TELLING_KINDS | {"unit", "quality"}
# A title's dates and numbers are as a rule those of the report. These hold for its rows.
_FIELDS_IN_A_TITLE = ("contract", "cycle", "multiplier", "pipeline", "index")
_NO_CLUE = Clue("")
# Under these, "TIM" and "Dawn" are people.
_A_PERSON = "by user preparer author contact"


class Lookalikes:
    def __init__(self, text: TextRows, parsers: Mapping[str, Parser], in_force: Mapping[str, Any]) -> None:
        """`in_force` holds the default, or the set value, of each field that has no column."""
        self._text, self._parsers, self._in_force = text, parsers, in_force
        self._fields = [field for field in map(text.feed.field, in_force) if self._could_matter(field)]

    def _could_matter(self, field: Field) -> bool:
        binding, clue = self._text.binding, CLUES.get(field.name, _NO_CLUE)
        if any(map(binding.has, clue.unless)) or (clue.needs and not binding.has(clue.needs)):
            return False
        return field.is_wanted_beside(binding.places.keys() | binding.constants.keys())

    def objections_to_a_column(self, at: int, values: Collection[str]) -> Iterator[Objection]:
        """Object if the column's heading or values are those of such a field."""
        heading, binding = self._text.headings[at], self._text.binding
        for field in self._fields:
            if field.name in binding.constants:
                # Passing over the field's own column has a warning of its own.
                is_another = binding.has(field.name) and fold(heading) not in field.headers
                is_suggested = is_another and self._has_its_words(heading, values, field)
            else:
                is_suggested = self._has_its_heading(heading, values, field) or self._has_its_values(
                    heading, values, field
                )
            if is_suggested and self._differ(values, field) and not self._repeats_its_default(at, field):
                settle = f"{option('map', f'{field.name}={heading}')}, or {option('ignore', heading)} if it is not"
                yield Objection(heading, f"the column {heading!r} looks like {field.name}: give {settle}")

    def objections_to_a_remark(self, remark: Remark) -> Iterator[Objection]:
        """Object to a title or a note that gives such a field a value, as "Contract: T1" does."""
        for field in self._fields:
            for value in self._values_in(remark, field) if field.name in _FIELDS_IN_A_TITLE else ():
                if self._differ([value], field):
                    (parsed,) = self._parsed([value], field.kind) or [field.name.upper()]
                    settle = option("set", f"{field.name}={parsed}")
                    yield remark.objection(f"which is not the {field.name} that the rows would have: give {settle}")

    def _values_in(self, remark: Remark, field: Field) -> Iterator[str]:
        is_set = field.name in self._text.binding.constants
        if is_set and (field.kind not in _TELLING_KINDS or not self._text.binding.has(field.name)):
            return
        if field.name == "cycle" and (named := cycle_in_prose(remark.text)):
            yield named.cycle
        if field.name == "multiplier":
            yield from re.findall(r"(?i)(?:\bmultipl\w+ (?:\w+ )?by |\breadings? \(?[x×] ?)(\d[\d.]*\b)", remark.text)
        for label, value in remark.statements:
            last_word = "".join(subject_of(label)[-1:])
            if is_set:
                is_stated = fold(label) in field.headers and bool(self._parsed([value], field.kind))
            else:
                is_stated = _has_a_cue(last_word, field) and self._has_its_heading(label, [value], field)
            # "Contracts: 3" counts them.
            is_one = fold(value) not in ("all", "any", "various", "multiple") and last_word != "contracts"
            if is_stated and is_one and len(value.split()) <= 2:
                yield value

    def objections_to_the_quantity(self) -> Iterator[Objection]:
        """Object to a quantity whose own heading shows a cycle, or a need of the multiplier, that would be lost."""
        heading, binding = self._text.heading("quantity"), self._text.binding
        if not heading or self._text.is_ignored(binding.places["quantity"]):
            return
        named = cycle_in(heading) if "cycle" in self._in_force else None
        if named and named.cycle != self._in_force["cycle"]:
            cause = f"would be read as the {self._in_force['cycle']} cycle: give --set cycle={named.cycle}"
        elif binding.has("multiplier") and says(heading, "pulse count counts tick ticks unscaled"):
            cause = "is not multiplied, as only a register is: convert it first"
        else:
            return
        yield Objection(heading, f"the column {heading!r} {cause}, or {option('ignore', heading)} beside its --map")

    def _has_its_heading(self, heading: str, values: Collection[str], field: Field) -> bool:
        from difflib import SequenceMatcher

        is_misspelt = SequenceMatcher(None, fold(heading), fold(field.name)).ratio() >= _A_SLIP
        # "Contract Name" is the contract.
        is_of_another = is_harmless(" ".join(word for word in tokens(heading) if word != "name"))
        if is_of_another or not (is_misspelt or _has_a_cue(heading, field)):
            return False
        if field.kind == "name":
            # "Contract Administrator" is about a contract, and is not one.
            is_the_thing = is_misspelt or _has_a_cue("".join(subject_of(heading)[-1:]), field)
            has_ids = any(re.search(r"\d", each) and not day_in(each, self._parsers) for each in values)
            return not says(heading, ABOUT_A_NAME) and (is_the_thing or has_ids)
        return field.kind in _WORD_KINDS or len(self._parsed(values, field.kind)) * 2 >= len(values)

    def _has_its_values(self, heading: str, values: Collection[str], field: Field) -> bool:
        clue = CLUES.get(field.name, _NO_CLUE)
        if clue.fits is None:
            return self._has_its_words(heading, values, field)
        if is_a_label(heading) or "%" in heading:
            return False
        parsed = self._parsed(values, field.kind)
        are_marked_as_factors = all(re.fullmatch(r"[xX×] ?10+|10+ ?[xX×]|[x×]\d", value) for value in values)
        fit = are_marked_as_factors or (clue.fits(parsed) and not says(heading, OTHER_NUMBERS))
        return len(parsed) == len(values) and fit

    def _has_its_words(self, heading: str, values: Collection[str], field: Field) -> bool:
        if says(heading, _A_PERSON):
            return False
        if field.kind == "cycle":
            # Under a name or a note, only a cycle that stands alone is one.
            find, most_others = (cycle_in_prose, 0) if is_a_label(heading) else (cycle_in, 1)
            parsed = [named.cycle for named in map(find, values) if named and len(named.others) <= most_others]
        else:
            is_telling = field.kind in _TELLING_KINDS and not is_a_note(heading)
            parsed = self._parsed(values, field.kind) if is_telling else []
        return len(parsed) * 2 >= len(values) and any(value != self._in_force[field.name] for value in parsed)

    def _differ(self, values: Collection[str], field: Field) -> bool:
        """Whether reading the values as this field could give other figures."""
        parsed = self._parsed(values, field.kind)
        harmless = {self._in_force[field.name], CLUES.get(field.name, _NO_CLUE).neutral}
        return len(parsed) < len(values) or not set(parsed) <= harmless

    def _repeats_its_default(self, at: int, field: Field) -> bool:
        """Whether the column is a copy of the one whose value the field takes anyway."""
        other = self._text.binding.places.get(CLUES.get(field.name, _NO_CLUE).defaults_to or "")
        return other is not None and all(trim(row[at]) in ("", trim(row[other])) for _, row in self._text.again())

    def _parsed(self, values: Collection[str], kind: str) -> list[Any]:
        return parsed_among(values, self._parsers[kind])


def parsed_among(values: Collection[str], parse: Parser) -> list[Any]:
    """Give what those of the values are that can be parsed."""
    parsed = []
    for value in values:
        with suppress(ValueError, UnreadableError):
            parsed.append(parse(short(value)))
    return parsed


def _has_a_cue(heading: str, field: Field) -> bool:
    clue = CLUES.get(field.name, _NO_CLUE)
    return (says(heading, clue.cues) or abbreviates(heading, clue.cues)) and not says(heading, clue.unlike)
