"""What an import would change. The caller rolls its transaction back."""

from collections.abc import Iterator

from gasday.operations.settle import settle_day
from gasday.reports.tables import Row, text
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import draw_up, earliest_open
from gasday.site import Site
from gasday.store import days
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month, months

COLUMNS = ("period", "account", "what", "before", "after", "note")
_FIGURES = ("usage_dt", "reported_csc_dt", "cashout_amount", "imbalance_dt", "basis")
Amounts = dict[tuple[Month, Month, str, str], str]


class Preview:
    """Made before the import. Work that was already owed is done first, so that it is not put down to the file."""

    def __init__(self, site: Site, tx: Transaction) -> None:
        self._site, self._tx = site, tx
        list(self._restate())
        self._amounts = self._bills()

    def _restate(self) -> Iterator[Row]:
        inputs = Inputs(View(self._tx))
        for day in [state.gas_day for state in days.unfinished(self._tx) if state.owed]:
            settled, report = settle_day(self._site, inputs, day)
            note = "waits for approval" if settled.waiting else None
            for name in settled.moved:
                pair = settled.before.get(name), settled.day.figures.get(name)
                for figure in _FIGURES:
                    before, after = (text(getattr(figures, figure, None), figure) for figures in pair)
                    if before != after:
                        yield _row(day, name, figure, before, after, note)
            if report:
                yield _row(day, None, "report revision", report.revision - 1 or None, report.revision, "goes to DTI")

    def _bills(self) -> Amounts:
        inputs, settled = Inputs(View(self._tx)), days.settled_range(self._tx)
        first = earliest_open(self._tx, self._site.settings.first_day)
        return {
            (month, line.flow_month, line.account, line.item): text(line.amount, "amount") or "pending"
            for month in months(first, max(first, Month.of(settled[1])) if settled else first)
            for line in draw_up(inputs, month).lines
        }

    def changes(self) -> Iterator[Row]:
        yield from self._restate()
        before, after = self._amounts, self._bills()
        for key in sorted(before.keys() | after.keys()):
            if before.get(key) != after.get(key):
                month, flow_month, account, item = key
                note = f"prior period {flow_month}" if flow_month != month else None
                yield _row(month, account, f"{item} amount", before.get(key), after.get(key), note)


def _row(*cells: object) -> Row:
    return dict(zip(COLUMNS, cells, strict=True))
