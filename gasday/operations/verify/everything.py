"""The whole of `verify`: the database, the figures, the reports and the packages."""

import csv
import hashlib
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal

from gasday.operations.verify import figures as verify
from gasday.reports import dti
from gasday.reports.package.details import DAILY, READS
from gasday.reports.tables import csv_lines, guarded
from gasday.settlement.inputs import Inputs
from gasday.store import days, integrity, months, outbox, packages
from gasday.store.blobs import DamagedError
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Line
from gasday.tariff.numbers import ZERO, rounded
from gasday.tariff.report import next_revision

_ADDING_UP = ((DAILY.name, "cashout_amount", "negative_csc_cashout"), (READS.name, "amount", "reconciliation"))


def faults(tx: Transaction, progress: Callable[[int], None]) -> Iterator[str]:
    inputs = Inputs(View(tx))
    yield from _guarded("the database", integrity.faults(tx))
    yield from _guarded("the imports", verify.import_faults(tx))
    yield from _guarded("the service points", verify.cohort_faults(inputs.view))
    for count, state in enumerate(days.states(tx)):
        progress(count)
        yield from _guarded(state.gas_day, verify.day_faults(inputs, state))
        yield from _guarded(state.gas_day, _report_faults(inputs, state.gas_day))
    billed: dict[tuple[str, str, str], Decimal] = {}
    detailed: dict[tuple[str, str, str], Decimal] = {}
    for month in months.closes(tx):
        yield from _guarded(month, verify.month_faults(tx, month))
        yield from _guarded(month, _package_faults(tx, month, billed, detailed))


def _guarded(what: object, check: Iterator[str]) -> Iterator[str]:
    """Damage can make stored values unreadable. That is a fault too, and the other checks go on."""
    try:
        yield from check
    except (ArithmeticError, LookupError, TypeError, ValueError, AttributeError, DamagedError) as error:
        yield f"{what}: what is stored cannot be read ({type(error).__name__}: {error})"


def _report_faults(inputs: Inputs, day: date) -> Iterator[str]:
    tx, last = inputs.tx, None
    for report in outbox.reports(tx, day, day):
        figures = [stored.figures for stored in days.figures(tx, day, day, report.version)]
        wanted = next_revision(day, outbox.rows_of(last) if last else [], figures, inputs.accounts)
        # A contract may have been renumbered since.
        same = [row._replace(dti_contract=None, revision=0) for row in wanted] == [
            row._replace(dti_contract=None, revision=0) for row in outbox.rows_of(report)
        ]
        if not same or hashlib.sha256(report.body).hexdigest() != report.sha256:
            yield f"{day}: revision {report.revision} of the report does not match its figures or its SHA-256"
        last = report
    if next_revision(
        day,
        outbox.rows_of(last) if last else [],
        [stored.figures for stored in days.figures(tx, day, day)],
        inputs.accounts,
    ):
        yield f"{day}: the latest figures are in no report"
    for delivery in outbox.deliveries(tx, day, day):
        if delivery.key != dti.key_of(day, delivery.revision, delivery.body):
            yield f"{day}: the copy of revision {delivery.revision} for {delivery.destination} does not match its key"


def _package_faults(
    tx: Transaction,
    month: Month,
    billed: dict[tuple[str, str, str], Decimal],
    detailed: dict[tuple[str, str, str], Decimal],
) -> Iterator[str]:
    """`billed` and `detailed` run on from month to month, since it is a flow month's whole that is rounded."""
    for file in months.package(tx, month):
        yield from verify.file_faults(tx, f"{month}, {file.name}", file.chunks, file.sha256)
    lines = months.lines_of(tx, month)
    if list(packages.lines(tx, month, "lines.csv")) != list(csv_lines(Line._fields, map(Line._asdict, lines), True)):
        yield f"{month}: the package's lines are not the ledger's"
    for line in lines:
        key = str(line.flow_month), guarded(line.account), line.item
        billed[key] = billed.get(key, ZERO) + (line.amount or ZERO)
    for name, column, item in _ADDING_UP:
        for row in csv.DictReader(packages.lines(tx, month, name)):
            key = row["flow_month"], row["account"], item
            detailed[key] = detailed.get(key, ZERO) + Decimal(row[column] or 0)
        for key in sorted(key for key in billed.keys() | detailed.keys() if key[2] == item):
            if rounded(detailed.get(key, ZERO), 2) != billed.get(key, ZERO):
                yield f"{month}: the detail of {', '.join(key)} does not add up to its lines"
