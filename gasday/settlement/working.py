"""The record of how figures were made: each step, and each input down to its import and line."""

import json
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, Self

from gasday.tariff.market import Observation
from gasday.tariff.numbers import Exact, plain
from gasday.tariff.rates import RATE_UNITS, RateBook
from gasday.tariff.terms import Step, Term, given, steps_of


class Source(NamedTuple):
    name: str
    value: str
    note: str
    import_id: int
    line: int


class PointUsage(NamedTuple):
    """A daily-metered point's day. `reads` holds the import, first line and last line of each row used."""

    service_point: str
    btu: int | None
    basis: str
    stated: str
    method: str
    reads: list[tuple[int, int, int]]


@dataclass
class Working:
    steps: list[Step] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    points: list[PointUsage] = field(default_factory=list)

    def show(self, *terms: Term | None) -> None:
        self.steps = list(dict.fromkeys([*self.steps, *steps_of(*terms)]))

    def cite(self, name: str, value: Exact, note: str, import_id: int, line: int) -> Term:
        if (source := Source(name, plain(value), note, import_id, line)) not in self.sources:
            self.sources.append(source)
        return given(name, value)

    def rate(self, book: RateBook, name: str, day: date) -> Term | None:
        if (rate := book.on(name, day)) is None:
            return None
        note = f"{RATE_UNITS[name]}, from {rate.from_day}" + f", source: {rate.source}" * bool(rate.source)
        return self.cite(name, rate.value, note, rate.import_id, rate.line)

    def observed(self, name: str, found: Observation | None, day: date) -> Term | None:
        if found is None:
            return None
        note = f"for {day}" if found.day == day else f"carried from {found.day}, as {day} has none"
        return self.cite(name, found.value, note, found.import_id, found.line)

    def as_json(self) -> list[object]:
        return [self.steps, self.sources, self.notes, self.points]

    def encode(self) -> bytes:
        return json.dumps(self.as_json(), separators=(",", ":")).encode()

    @classmethod
    def from_json(cls, parts: list[Any]) -> Self:
        steps, sources, notes, points = parts
        return cls([*map(Step._make, steps)], [*map(Source._make, sources)], notes, [*map(PointUsage._make, points)])

    @classmethod
    def decode(cls, body: bytes) -> Self:
        return cls.from_json(json.loads(body))
