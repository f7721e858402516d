"""The parts that explanations share. They only lay out what the calculation recorded."""

from collections.abc import Iterable, Iterator, Sequence

from gasday.reports.tables import printable, table_lines
from gasday.settlement.working import Source
from gasday.store import journal
from gasday.store.transaction import Transaction
from gasday.tariff.terms import Step


class Explanation:
    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._files: dict[int, str] = {}
        self.lines: list[str] = []

    def heading(self, title: str) -> None:
        self.lines += [*[""] * bool(self.lines), printable(title)]

    def say(self, *lines: str) -> None:
        self.lines += [f"  {printable(line)}" for line in lines]

    def table(self, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        if keyed := [dict(zip(columns, row, strict=True)) for row in rows]:
            self.say(*(line.rstrip("\n") for line in table_lines(columns, keyed)))

    def place(self, import_id: int, line: int, last_line: int | None = None) -> str:
        if import_id not in self._files:
            self._files |= journal.origins(self._tx, [import_id])
        lines = f"line {line}" if last_line in (None, line) else f"lines {line} to {last_line}"
        return f"{self._files[import_id]}, {lines} (import {import_id})"

    def steps(self, steps: Iterable[Step]) -> None:
        for step in steps:
            self.say(*_lines_of(step))

    def sources(self, sources: Iterable[Source]) -> None:
        for source in sources:
            self.say(f"{source.name} = {source.value}  ({source.note})", f"    {self.place(*source[3:])}")


def _lines_of(step: Step) -> Iterator[str]:
    yield f"{step.name} = {step.formula}" + f"    [leaf {step.leaf}]" * bool(step.leaf)
    # A sum or an input has no numbers to fill in but its value.
    is_bare = step.numbers.strip("()") == step.value.partition(",")[0]
    for stage in [step.value] if is_bare else [step.numbers, step.value]:
        if stage != step.formula:
            yield f"{' ' * len(step.name)} = {stage}"
