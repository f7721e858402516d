"""What a change to the ledger would lead to. The caller rolls its transaction back."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gasday.operations.settle import settle_day
from gasday.reports.tables import Row, text
from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, draw_up, earliest_open
from gasday.settlement.versions import Settled
from gasday.site import Site
from gasday.store import days, questions
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month, months

COLUMNS = ("period", "account", "what", "before", "after", "note")
_FIGURES = ("usage_dt", "reported_csc_dt", "cashout_amount", "imbalance_dt", "basis")


class _LineKey(NamedTuple):
    month: Month
    flow_month: Month
    account: str
    item: str


class FigureChange(NamedTuple):
    account: str
    figure: str
    before: str
    after: str
    note: str | None


def figure_changes(settled: Settled) -> Iterator[FigureChange]:
    """Give each of the main figures that settling a day again has moved."""
    note = "waits for approval" if settled.waiting else None
    for account in settled.moved:
        pair = settled.before.get(account), settled.day.figures.get(account)
        for figure in _FIGURES:
            before, after = (text(getattr(figures, figure, None), figure) for figures in pair)
            if before != after:
                yield FigureChange(account, figure, before, after, note)


class Preview:
    """Made before the change. Work that was already owed is done first, so that it is not put down to the change."""

    def __init__(self, site: Site, tx: Transaction) -> None:
        self._site, self._tx = site, tx
        list(self._restate())
        self._drafts = self._draw_up({})
        self._open = {row.id for row in questions.listed(tx, kinds.DOUBTS)}

    def changes(self) -> Iterator[Row]:
        """Give a row in `COLUMNS` for each doubt, figure, revision and billed amount that the change leads to."""
        for row in questions.listed(self._tx, kinds.DOUBTS):
            if row.id not in self._open:
                what_and_why, _, _ = row.message.partition("; until")
                yield _row(row.gas_day, row.account, row.kind, None, "doubted", what_and_why)
        yield from self._restate()
        before, after = _amounts(self._drafts), _amounts(self._draw_up(self._drafts))
        for key in sorted(before.keys() | after.keys()):
            if before.get(key) != after.get(key):
                note = f"prior period {key.flow_month}" if key.flow_month != key.month else None
                yield _row(key.month, key.account, f"{key.item} amount", before.get(key), after.get(key), note)

    def _restate(self) -> Iterator[Row]:
        inputs = Inputs(View(self._tx))
        for day in days.owed(self._tx):
            settled, report = settle_day(self._site, inputs, day)
            yield from (_row(day, *change) for change in figure_changes(settled))
            if report:
                yield _row(day, None, "report revision", report.revision - 1 or None, report.revision, "goes to DTI")

    def _draw_up(self, earlier: Mapping[Month, Bill]) -> dict[Month, Bill]:
        """Give the draft of each open month."""
        inputs, settled = Inputs(View(self._tx)), days.settled_range(self._tx)
        first = earliest_open(self._tx, self._site.settings.first_day)
        last = max(first, Month.of(settled.last)) if settled else first
        return {month: draw_up(inputs, month, earlier=earlier.get(month)) for month in months(first, last)}


def _amounts(drafts: Mapping[Month, Bill]) -> dict[_LineKey, str]:
    return {
        _LineKey(month, line.flow_month, line.account, line.item): text(line.amount, "amount") or "pending"
        for month, draft in drafts.items()
        for line in draft.lines
    }


def _row(*cells: object) -> Row:
    return dict(zip(COLUMNS, cells, strict=True))


def in_words(change: Row) -> str:
    """Write one of a preview's rows as a line of the log."""
    what = " ".join(text(change[column]) for column in ("period", "account", "what") if change[column])
    moved = f"{what}: {text(change['before']) or '(none)'} -> {text(change['after']) or '(none)'}"
    return f"{moved} ({change['note']})" if change["note"] else moved
