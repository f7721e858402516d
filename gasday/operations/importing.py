"""Importing one document: its original bytes, the rows that change something, and what was wrong with it."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from structlog.typing import FilteringBoundLogger

from gasday.feeds.findings import Findings, UnreadableError
from gasday.logs import log, scrub
from gasday.settlement.intake import cycle_reads, meter_reads, points, small_feeds
from gasday.settlement.intake.admission import Admission
from gasday.settlement.intake.identifiers import clear_known
from gasday.settlement.intake.marks import mark
from gasday.settlement.intake.reading import layout_to_keep, open_table
from gasday.settlement.intake.submission import Submission
from gasday.site import Site
from gasday.store import blobs, journal, questions
from gasday.store.journal import Range, View
from gasday.store.questions import Question
from gasday.store.tables.journal import Import
from gasday.store.transaction import Transaction

_ADMIT = {"service_points": points.admit, "meter_reads": meter_reads.admit, "cycle_reads": cycle_reads.admit}


@dataclass
class Receipt:
    id: int
    feed: str
    findings: Findings
    status: str = journal.LOADED
    rows: int = 0
    changed: int = 0
    days: list[Range] = field(default_factory=list)


def import_file(
    site: Site, tx: Transaction, submission: Submission, progress: Callable[[int], None] = lambda rows: None
) -> Receipt:
    """Import one file. A refused file stores no rows, but its bytes and its faults are kept."""
    document, feed, now, table = submission.document, submission.feed.name, site.clock(), None
    findings = Findings(document.name)
    receipt = Receipt(journal.record(tx, journal.IMPORT, now, site.actor), feed, findings)
    with tx.attempt() as take_back:
        try:
            table = open_table(tx, submission, findings, progress)
            admission = Admission(View(tx), feed, table, findings, site.settings.first_day)
            admitted = _ADMIT.get(feed, small_feeds.admit)(admission)
            receipt.rows = table.rows_read
        except UnreadableError as error:
            findings.unreadable(error)
            admitted = None
        if admitted is None or (findings.faults and not submission.feed.loads_in_part):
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
            layout=layout_to_keep(submission, table),
            findings=json.dumps({sort: [scrub(each.message) for each in found] for sort, found in said.items()}),
            chunks=blobs.keep(tx, [document.data]),
        )
    )
    if receipt.changed:
        _raise_exceptions(tx, receipt, now)
    return receipt


def _raise_exceptions(tx: Transaction, receipt: Receipt, now: datetime) -> None:
    warnings = [warning for warning in receipt.findings.warnings if warning.kind]
    questions_found = [
        Question(each.kind or "", each.subject or "", each.message, import_id=receipt.id) for each in warnings
    ]
    questions.add(tx, questions_found, now)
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
