"""Importing one document: its original bytes, the rows that change something, and what was wrong with it."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime

from structlog.typing import FilteringBoundLogger

from gasday.feeds.document import Document
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.table import Table
from gasday.logs import log, scrub
from gasday.settings.layout import Layout
from gasday.settlement.intake import cycle_reads, keyed, meter_reads, points
from gasday.settlement.intake.admission import Admission, Admitted
from gasday.settlement.intake.identifiers import clear_known
from gasday.settlement.intake.marks import mark
from gasday.store import blobs, exceptions, journal
from gasday.store.exceptions import Concern
from gasday.store.journal import Range, View
from gasday.store.tables.journal import Import
from gasday.store.transaction import Transaction

_ADMIT = {"service_points": points.admit, "meter_reads": meter_reads.admit, "cycle_reads": cycle_reads.admit}
_BY_ROW = ("meter_reads", "cycle_reads")


@dataclass
class Receipt:
    id: int
    feed: str
    findings: Findings
    status: str = journal.LOADED
    rows: int = 0
    changed: int = 0
    days: list[Range] = field(default_factory=list)


def load(
    tx: Transaction,
    feed: str,
    document: Document,
    layout: Layout,
    actor: str,
    now: datetime,
    progress: Callable[[int], None] = lambda rows: None,
    first_day: date = date.min,
) -> Receipt:
    """A refused file stores no rows, but its bytes and its faults are kept."""
    findings = Findings(document.name)
    receipt = Receipt(journal.record(tx, journal.IMPORT, now, actor), feed, findings)
    with tx.attempt() as take_back:
        admitted = _admit(tx, receipt, document, layout, progress, first_day)
        if admitted is None or (findings.faults and feed not in _BY_ROW):
            receipt.status = journal.REFUSED
            take_back()
        else:
            receipt.status = journal.PARTLY if findings.faults else journal.LOADED
            receipt.changed, receipt.days = admitted.changed, mark(tx, receipt.id, feed, admitted.days)
    said = {"faults": findings.all_faults(), "warnings": findings.all_warnings()}
    tx.add(
        Import(
            id=receipt.id,
            feed=feed,
            origin=document.name,
            status=receipt.status,
            rows=receipt.rows,
            changed=receipt.changed,
            size=len(document.data),
            sha256=hashlib.sha256(document.data).hexdigest(),
            layout=layout.model_dump_json(include=set(Layout.model_fields), exclude_defaults=True),
            findings=json.dumps({sort: [scrub(each.message) for each in found] for sort, found in said.items()}),
            chunks=blobs.keep(tx, [document.data]),
        )
    )
    if receipt.changed:
        _raise_exceptions(tx, receipt, now)
    return receipt


def _admit(
    tx: Transaction,
    receipt: Receipt,
    document: Document,
    layout: Layout,
    progress: Callable[[int], None],
    first_day: date,
) -> Admitted | None:
    try:
        table = Table(receipt.feed, document.data, layout, receipt.findings, progress)
        admitted = _ADMIT.get(receipt.feed, keyed.admit)(
            Admission(View(tx), receipt.feed, table, receipt.findings, first_day)
        )
    except UnreadableError as error:
        receipt.findings.unreadable(error)
        return None
    receipt.rows = table.rows_read
    return admitted


def _raise_exceptions(tx: Transaction, receipt: Receipt, now: datetime) -> None:
    warnings = [warning for warning in receipt.findings.warnings if warning.kind]
    concerns = [Concern(each.kind or "", each.subject or "", each.message, import_id=receipt.id) for each in warnings]
    exceptions.add(tx, concerns, now)
    if receipt.feed in ("accounts", "service_points"):
        clear_known(View(tx), now)


def log_findings(findings: Findings, said: FilteringBoundLogger, warnings: bool = True) -> None:
    for fault in findings.all_faults():
        said.error("import.fault", message=fault.message)
    for warning in findings.all_warnings() if warnings else ():
        said.warning("import.warning", kind=warning.kind, message=warning.message)


def log_receipt(receipt: Receipt, source: str | None = None) -> None:
    said = log.bind(feed=receipt.feed, import_id=receipt.id, source=source)
    log_findings(receipt.findings, said, warnings=receipt.status != journal.REFUSED)
    if receipt.status == journal.REFUSED:
        said.error("import.refused", file=receipt.findings.file, message="no row of it was loaded")
        return
    said.info(
        "import.loaded",
        file=receipt.findings.file,
        rows=receipt.rows,
        changed=receipt.changed,
        set_aside=receipt.findings.fault_counts.total() or None,
        gas_day=receipt.days[0][0] if receipt.days and receipt.days[0][0].year > 1 else None,
    )
