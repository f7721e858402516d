"""The parts that explanations share. They only lay out what the calculation recorded."""

from collections.abc import Iterable, Iterator, Sequence

from gasday.reports.audience import Audience
from gasday.reports.tables import Row, table_lines
from gasday.settlement.working import Lines, UsedInput
from gasday.store import journal
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff import citations, rulebook
from gasday.tariff.rulebook import Rules
from gasday.tariff.terms import Step
from gasday.wording import printable

# The first release stored these steps under a leaf's number, though each is a Reading.
_READINGS_STORED_AS_LEAVES = {
    ("usage_dt", "127.42 §8"): citations.ETU_IS_LINEAR,
    ("negative_csc_dt", "127.38"): citations.NEGATIVE_CSC_IS_BOUGHT,
    ("reported_csc_dt", "127.38"): citations.NEGATIVE_CSC_IS_BOUGHT,
    ("reported_csc_dt", "127.42 §7"): citations.NEGATIVE_CSC_IS_BOUGHT,
    ("admin", "127.42 §9"): citations.ADMIN_IS_A_READY_RATE,
    ("ftnngss", "127.43.4"): citations.CLASS_10_HAS_FTNNGSS,
    ("capacity", "130.3"): citations.SURCHARGE_DIVISOR,
    ("anr", "130.3"): citations.SURCHARGE_DIVISOR,
} | {
    (step, leaf): citations.IMBALANCE_IS_RECORDED
    for step in ("adjusted_usage_dt", "imbalance_dt", "band_dt", "outside_band_dt")
    for leaf in ("127.36", "127.43.4")
}


class Explanation:
    """The lines of an explanation, as they are gathered."""

    def __init__(self, tx: Transaction, audience: Audience) -> None:
        self._tx, self._view, self.audience = tx, View(tx), audience
        self._files: dict[int, str] = {}
        self.lines: list[str] = []

    def heading(self, title: str) -> None:
        if self.lines:
            self.lines.append("")
        self.lines.append(printable(title))

    def say(self, *lines: str) -> None:
        self.lines += [f"  {printable(line)}" for line in lines]

    def table(self, rows: Sequence[Row]) -> None:
        """Add a table whose columns are the keys of its rows."""
        if rows:
            self.say(*(line.rstrip("\n") for line in table_lines(list(rows[0]), rows)))

    def place(self, import_id: int, line: int, last_line: int | None = None) -> str:
        """Name the file and lines that an input came from. An ESCO is told of no file, since one may hold anyone's."""
        if not self.audience.is_company:
            return ""
        import_id = self._view.origin(import_id)
        if import_id not in self._files:
            self._files[import_id] = journal.origin_of(self._tx, import_id)
        lines = f"line {line}" if last_line in (None, line) else f"lines {line} to {last_line}"
        if not line:
            lines = "which left it out"
        return f"{self._files[import_id]}, {lines} (import {import_id})"

    def places(self, each_lines: Iterable[Lines]) -> str:
        return "; ".join(filter(None, (self.place(*lines) for lines in each_lines)))

    def steps(self, steps: Iterable[Step], rules: Rules) -> None:
        """Add each step, cited by the rules under which it was worked out."""
        for step in steps:
            self.say(*_lines_of(step, rules))

    def sources(self, sources: Iterable[UsedInput]) -> None:
        for source in sources:
            self.say(f"{source.name} = {source.value}  ({self.audience.note_of(source)})")
            if place := self.place(source.import_id, source.line):
                self.say(f"    {place}")


def citation(step: Step, rules: Rules) -> str | None:
    """Give a step's authority in full. A step that only adds inputs up has none."""
    authority = step.leaf
    if rules.edition == rulebook.FIRST.edition:
        authority = _READINGS_STORED_AS_LEAVES.get((step.name, step.leaf), step.leaf)
    return rules.cite(authority) if authority else None


def _lines_of(step: Step, rules: Rules) -> Iterator[str]:
    cited = citation(step, rules)
    yield f"{step.name} = {step.formula}    [{cited}]" if cited else f"{step.name} = {step.formula}"
    # A sum or an input has no numbers to fill in but its value.
    unrounded, _, _ = step.value.partition(",")
    is_bare = step.numbers.strip("()") == unrounded
    for stage in [step.value] if is_bare else [step.numbers, step.value]:
        if stage != step.formula:
            yield f"{' ' * len(step.name)} = {stage}"
