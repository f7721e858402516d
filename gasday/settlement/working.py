"""The record of how figures were made: each step, and each input down to its import and line."""

import hashlib
import json
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, Self

from gasday.tariff import rulebook
from gasday.tariff.market import Observation
from gasday.tariff.numbers import Exact, plain
from gasday.tariff.rates import RATE_UNITS, RateBook
from gasday.tariff.terms import Step, Term, given, steps_of

OPERATORS_WORDS = ", source: "
"""What follows this in a rate's note is whatever the operator wrote, which no ESCO is shown."""


class UsedInput(NamedTuple):
    """An input that was used, and where it came from."""

    name: str
    value: str
    note: str
    import_id: int
    line: int


class Lines(NamedTuple):
    """The lines of an import that gave a read."""

    import_id: int
    first: int
    last: int


class PointUsage(NamedTuple):
    """A daily-metered point's day. `stated` is its read as it was sent, and `method` says how it was estimated."""

    service_point: str
    btu: int | None
    basis: str
    stated: str
    method: str
    reads: list[Lines]


@dataclass
class Working:
    """How an account's day, or a month's rate, was worked out, and under which edition of the rules."""

    steps: list[Step] = field(default_factory=list)
    sources: list[UsedInput] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    points: list[PointUsage] = field(default_factory=list)
    edition: int = rulebook.FIRST.edition

    def show(self, *terms: Term | None) -> None:
        """Record the steps that led to these terms."""
        self.steps = list(dict.fromkeys([*self.steps, *steps_of(*terms)]))

    def use(self, name: str, value: Exact, note: str, import_id: int, line: int) -> Term:
        """Record an input, and give it as a term."""
        if (source := UsedInput(name, plain(value), note, import_id, line)) not in self.sources:
            self.sources.append(source)
        return given(name, value)

    def use_rate(self, book: RateBook, name: str, day: date) -> Term | None:
        if (rate := book.on(name, day)) is None:
            return None
        note = f"{RATE_UNITS[name]}, from {rate.from_day}"
        if rate.source:
            note += OPERATORS_WORDS + rate.source
        return self.use(name, rate.value, note, rate.import_id, rate.line)

    def use_observation(self, name: str, found: Observation | None, day: date) -> Term | None:
        if found is None:
            return None
        note = f"for {day}" if found.day == day else f"carried from {found.day}, as {day} has none"
        return self.use(name, found.value, note, found.import_id, found.line)

    def as_json(self) -> list[object]:
        """Give the stored form. The first edition is left unsaid, as it was before there were editions."""
        parts: list[object] = [self.steps, self.sources, self.notes, self.points]
        return parts if self.edition == rulebook.FIRST.edition else [*parts, self.edition]

    def encode(self) -> bytes:
        return json.dumps(self.as_json(), separators=(",", ":")).encode()

    @classmethod
    def from_json(cls, parts: list[Any]) -> Self:
        steps, sources, notes, points, *edition = parts
        usages = [PointUsage._make([*cells, [Lines(*each) for each in reads]]) for *cells, reads in points]
        return cls([Step(*each) for each in steps], [UsedInput(*each) for each in sources], notes, usages, *edition)

    @classmethod
    def decode(cls, body: bytes) -> Self:
        return cls.from_json(json.loads(body))


def digest(body: bytes) -> str:
    """Give the short hash by which a stored working is told from another."""
    return hashlib.sha256(body).hexdigest()[:32]
