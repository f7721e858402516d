"""Importing one document: its original bytes, the rows that change something, and what was wrong with it."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from structlog.typing import FilteringBoundLogger

from gasday.feeds.constants import check_complete
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.table import Table
from gasday.logs import log, scrub
from gasday.settlement import kinds
from gasday.settlement.effects import take_effect
from gasday.settlement.intake.admit import admit, raise_questions
from gasday.settlement.intake.identifiers import clear_known
from gasday.settlement.intake.reading import layout_to_keep, open_table
from gasday.settlement.intake.submission import Submission
from gasday.site import Site
from gasday.store import blobs, journal
from gasday.store.journal import Range, View
from gasday.store.tables.journal import Import, ImportTerms
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import gas_day_at


@dataclass
class Receipt:
    """What came of an import."""

    id: int
    feed: str
    findings: Findings
    status: str = journal.LOADED
    rows: int = 0
    changed: int = 0
    days: list[Range] = field(default_factory=list)
    raised: list[QuestionRow] = field(default_factory=list)
    """The questions about doubted rows and closed months. Those of the warnings are in `findings`."""


def import_file(
    site: Site, tx: Transaction, submission: Submission, progress: Callable[[int], None] = lambda rows: None
) -> Receipt:
    """Import one file. A refused file stores no rows, but its bytes and its faults are kept."""
    feed, now = submission.feed, site.clock()
    findings = Findings(submission.document.name)
    receipt = Receipt(journal.record(tx, journal.IMPORT, now, site.actor), feed.name, findings)
    terms, table, admitted = _terms(site, submission, receipt.id), None, None
    with tx.attempt() as take_back:
        try:
            table = open_table(tx, submission, findings, progress)
            admitted = admit(tx, table, terms, site.settings.first_day, submission.force)
            receipt.rows = table.rows_read
        except UnreadableError as error:
            findings.unreadable(error)
        if admitted is None or (findings.faults and not feed.loads_in_part):
            receipt.status, admitted = journal.REFUSED, None
            take_back()
        elif findings.faults:
            receipt.status = journal.PARTLY
    if admitted:
        receipt.changed = admitted.changed
        terms.first_day, terms.last_day = admitted.span or (None, None)
        terms.baseline = admitted.baseline
    _keep(tx, receipt, submission, table, terms)
    if admitted:
        raise_questions(tx, receipt.id, findings, now)
        effect = take_effect(tx, receipt.id, {feed.name: admitted.days}, now)
        receipt.days, receipt.raised = effect.days[feed.name], effect.raised
    if receipt.changed and feed.name in ("accounts", "service_points"):
        clear_known(View(tx), now)
    return receipt


def _terms(site: Site, submission: Submission, import_id: int) -> ImportTerms:
    terms = ImportTerms(import_id=import_id, sender=submission.sender, limits=site.settings.doubt.model_dump_json())
    if submission.layout.complete:
        check_complete(submission.feed, submission.layout)
        terms.complete_on = submission.as_of or gas_day_at(site.clock())
    return terms


def _keep(tx: Transaction, receipt: Receipt, submission: Submission, table: Table | None, terms: ImportTerms) -> None:
    """Store the file's bytes, with all that it takes to read them the same way again."""
    document = submission.document
    said = {"faults": receipt.findings.all_faults(), "warnings": receipt.findings.all_warnings()}
    file = Import(
        id=receipt.id,
        feed=receipt.feed,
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
    tx.session.add_all([file, terms])
    tx.flush()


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
        gas_day=receipt.days[0].first if receipt.days and receipt.days[0].first != date.min else None,
    )
    kinds.log_raised(receipt.raised)
