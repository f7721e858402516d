"""Checking that the reports and the packages say what the figures say."""

import csv
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.operations.verify.figures import file_faults
from gasday.reports.copies import copy_key
from gasday.reports.package.formats import DAILY, LINE_COLUMNS, LINES_CSV, READS
from gasday.reports.tables import csv_lines, guarded
from gasday.settlement.inputs import Inputs
from gasday.store import days, months, outbox, packages
from gasday.store.transaction import Transaction
from gasday.tariff.billing import CASHOUT_ITEM, RECONCILIATION_ITEM
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import ZERO, rounded
from gasday.tariff.report import ReportRow, next_revision

# The file and column whose rows add up to each item.
_DETAIL_OF = {CASHOUT_ITEM: (DAILY.name, "cashout_amount"), RECONCILIATION_ITEM: (READS.name, "amount")}


def report_faults(inputs: Inputs, day: date) -> Iterator[str]:
    """Check each revision against its version of the figures, and each copy against its key."""
    tx = inputs.tx
    sent: list[ReportRow] = []
    for report in outbox.reports(tx, day, day):
        figures = [stored.figures for stored in days.figures(tx, day, day, report.version)]
        rows = outbox.rows_of(report)
        has_new_contract = _contracts_in(rows) != _contracts_in(sent)
        wanted, sent = next_revision(day, sent, figures, inputs.accounts, has_new_contract), rows
        if all(row.change_dt is None for row in rows):
            # As in a first revision, or the first after a restore.
            wanted = [row._replace(change_dt=None) for row in wanted]
        if _figures_in(wanted) != _figures_in(sent) or hashlib.sha256(report.body).hexdigest() != report.sha256:
            yield f"{day}: revision {report.revision} of the report does not match its figures or its SHA-256"
    if next_revision(day, sent, [stored.figures for stored in days.figures(tx, day, day)], inputs.accounts):
        yield f"{day}: the latest figures are in no report"
    for delivery in outbox.deliveries(tx, day, day, content=None):
        if delivery.key != copy_key(delivery.content, day, delivery.revision, delivery.body):
            yield f"{day}: the copy of revision {delivery.revision} for {delivery.destination} does not match its key"


def _contracts_in(rows: list[ReportRow]) -> dict[str, str | None]:
    return {row.account: row.dti_contract for row in rows}


def _figures_in(rows: list[ReportRow]) -> set[tuple[object, ...]]:
    """Give what a report's rows say of the figures. An account's name and contract may have changed since."""
    return {(row.account, row.reported_csc_dt, row.change_dt, row.basis) for row in rows}


class _Billed(NamedTuple):
    flow_month: str
    account: str
    item: str


class PackageCheck:
    """Checks packages in order. Its totals run on from month to month, since a flow month is rounded as a whole."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._lines: defaultdict[_Billed, Decimal] = defaultdict(Decimal)
        self._details: defaultdict[_Billed, Decimal] = defaultdict(Decimal)

    def faults(self, month: Month) -> Iterator[str]:
        tx = self._tx
        for file in months.package(tx, month):
            yield from file_faults(tx, f"{month}, {file.name}", file.chunks, file.sha256)
        lines = months.lines_of(tx, month)
        wanted = csv_lines(LINE_COLUMNS, (line._asdict() for line in lines), for_spreadsheet=True)
        if list(packages.lines(tx, month, LINES_CSV)) != list(wanted):
            yield f"{month}: the package's lines are not the ledger's"
        for line in lines:
            if line.item in _DETAIL_OF:
                self._lines[_Billed(str(line.flow_month), guarded(line.account), line.item)] += line.amount or ZERO
        for item, (name, column) in _DETAIL_OF.items():
            for row in csv.DictReader(packages.lines(tx, month, name)):
                self._details[_Billed(row["flow_month"], row["account"], item)] += Decimal(row[column] or 0)
        for key in sorted(self._lines.keys() | self._details.keys()):
            if rounded(self._details[key], 2) != self._lines[key]:
                yield f"{month}: the detail of {', '.join(key)} does not add up to its lines"
