"""One ESCO's statement: gathering its sheets, and writing them."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from gasday.reports.audience import Audience
from gasday.reports.package.formats import CHARGE, CLOSED, LINE_COLUMNS, REVERSAL
from gasday.reports.package.statement import cycle_reads, daily_rates, days, formulas, lines, reasons, sums
from gasday.reports.package.statement.changed_reads import ChangedPoint
from gasday.reports.package.statement.flow_month import FlowMonth
from gasday.reports.package.statement.workbook import Sheet, write_workbook
from gasday.reports.tables import Row, as_csv
from gasday.settlement.inputs import Inputs
from gasday.tariff.calendar import DAY, Month
from gasday.tariff.figures import Line
from gasday.tariff.rulebook import Rules

_NOTES = (
    "A positive amount is owed by the ESCO. An amount in parentheses is a credit to it.",
    "The sheet Working takes each line back to its sums, and Sums takes those back to the days and reads. "
    "Formulas says how a day and a read are worked out, and Determinants how each rate is.",
)
_WORKING_NOTES = (
    "Each Σ is a total in Sums, for that account and flow month. A transition charge takes its class 3 column.",
)
_RATE_NOTES = (
    "A Σ here is over all of the Company's points that the leaf counts, as they stood on the month's first day "
    "(Reading 13).",
)


class Statement:
    def __init__(self, inputs: Inputs, month: Month, issuer: str, esco: str, scratch: Path) -> None:
        self._month, self._issuer, self._esco = month, issuer, esco
        self._services = {name: account.service for name, account in inputs.accounts.items()}
        self.audience = Audience(inputs, esco)
        self.reads = cycle_reads.CycleReads(scratch)
        self._days = days.Days(self.audience, scratch)
        self._read_changes: defaultdict[tuple[Month, str], Counter[str]] = defaultdict(Counter)
        self._working: list[Row] = []
        self._reasons: list[Row] = []
        self._rates: list[Row] = []
        self._determinants: list[Row] = []
        self._sums: list[Row] = []
        self._daily_rates: list[Row] = []
        self._editions: dict[int, Rules] = {}
        """The rules of the days that its reads are priced from."""

    def add_changed_reads(self, flow_month: Month, changed: Iterable[ChangedPoint]) -> None:
        by_cause = defaultdict(list)
        for point in changed:
            by_cause[point.why].append(point)
            self._read_changes[flow_month, point.account][point.why] += 1
        for why, points in by_cause.items():
            self.reads.add(flow_month, (share for point in points for share in point.reversals), REVERSAL, why)
            self.reads.add(flow_month, (share for point in points for share in point.charges), CHARGE, why)

    def write(self, path: Path, own: Sequence[Line], flows: Mapping[Month, FlowMonth], status: str) -> dict[str, int]:
        """Write the workbook and any CSV beside it, and give each file's count of rows."""
        own = sorted(own, key=lambda line: line.flow_month != self._month)
        for flow_month in dict.fromkeys(line.flow_month for line in own):
            self._add_flow_month(flows[flow_month], [line for line in own if line.flow_month == flow_month])
        counts, dated = {path.name: len(own)}, self._month.last + DAY
        front = Sheet(
            "Statement",
            lines.COLUMNS,
            [lines.line_row(line) for line in own],
            (*_NOTES, *(reasons.NOTES if self._reasons else ())),
            total=lines.total_row(own),
            title="Gas balancing statement",
            byline=f"Issued by {self._issuer}. Statement number {self._number(own, status)}, dated {dated}.",
        )
        period = f"{self._month.first:%B %Y}" if status == CLOSED else f"{self._month.first:%B %Y} (DRAFT, not a bill)"
        sheets = [
            front,
            Sheet("Daily detail", days.COLUMNS, self._days.rows, days.NOTES if self._reasons else (), shows_names=True),
            Sheet("Rates", lines.RATE_COLUMNS, self._rates),
            *(sheet for sheet in self._detail(path, counts) if sheet.rows),
        ]
        write_workbook(path, self._esco, period, dated, sheets)
        return counts

    def _number(self, own: Sequence[Line], status: str) -> str:
        """Number the statement by its lines, so that a restored ledger gives the same number only to the same bill."""
        digest = hashlib.sha256(as_csv(LINE_COLUMNS, (line._asdict() for line in own))).hexdigest()[:8].upper()
        return f"{self._month}-{digest}" if status == CLOSED else f"DRAFT-{self._month}-{digest}"

    def _add_flow_month(self, flow: FlowMonth, own: list[Line]) -> None:
        for account in dict.fromkeys(line.account for line in own):
            whose = {"flow_month": str(flow.month), "account": account}
            of_account = [line for line in own if line.account == account]
            if not self.audience.owns(account, flow.month.last):
                self._reasons.append(whose | {"why": reasons.NOT_ITS_MONTH})
                continue
            self._working += [row for line in of_account for row in lines.working_rows(flow, line)]
            self._sums += [
                {**whose, **row} for row in (*self._days.add(flow, account), *self.reads.sums(flow, account))
            ]
            if flow.billed:
                found = list(self._why(flow, account, of_account)) or [{"why": reasons.NOT_ITS_DAYS}]
                self._reasons += [{**whose, **row} for row in found]
        for charge in lines.charges_on(flow, own, self._services):
            self._determinants += lines.determinant_rows(flow, charge, self.audience)
            if not flow.billed:
                self._rates += lines.rate_rows(flow, charge)
        if first := self.reads.first_days.get(flow.month):
            self._daily_rates += daily_rates.rate_rows(flow.pricing, first)
            self._editions |= {rules.edition: rules for rules in daily_rates.editions(flow.pricing, first)}

    def _why(self, flow: FlowMonth, account: str, own: list[Line]) -> Iterator[Row]:
        yield from reasons.of_days(flow, account, self.audience)
        for why, count in self._read_changes[flow.month, account].items():
            yield {"why": f"{why}: {count:,} {'point' if count == 1 else 'points'} in Cycle reads"}
        for charge in lines.charges_on(flow, own, self._services):
            yield from reasons.of_rate(flow, charge)

    def _detail(self, path: Path, counts: dict[str, int]) -> list[Sheet]:
        of_reads = formulas.of_reads([self._editions[number] for number in sorted(self._editions)])
        return [
            Sheet("Working", lines.WORKING_COLUMNS, self._working, _WORKING_NOTES),
            Sheet("Prior periods", reasons.COLUMNS, self._reasons, reasons.NOTES),
            Sheet("Sums", sums.COLUMNS, self._sums, shows_names=True),
            Sheet("Determinants", lines.DETERMINANT_COLUMNS, self._determinants, _RATE_NOTES),
            Sheet("Cashouts", days.CASHOUT_COLUMNS, self._days.cashouts, shows_names=True),
            self._days.meters.finish(path, days.METER_NOTES, counts),
            self.reads.table.finish(path, cycle_reads.NOTES, counts),
            Sheet("Daily rates", daily_rates.COLUMNS, self._daily_rates, daily_rates.NOTES, shows_names=True),
            Sheet("Formulas", formulas.COLUMNS, [*formulas.of_days(self._days), *of_reads], formulas.NOTES),
        ]
