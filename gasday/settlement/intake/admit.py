"""Taking a table's rows in on an import's terms, whether for the first time or in a replay."""

from datetime import date, datetime, timedelta

from gasday.feeds.catalog import FEEDS
from gasday.feeds.findings import Findings
from gasday.feeds.table import Table
from gasday.settings.doubt import Doubt as Limits
from gasday.settlement import kinds
from gasday.settlement.intake.admission import Admission, Admitted
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.screen import Screen
from gasday.store import journal, questions
from gasday.store.journal import View
from gasday.store.questions import Question
from gasday.store.row_sets import Scope
from gasday.store.tables.journal import ImportTerms
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import EASTERN


def admit(
    tx: Transaction,
    table: Table,
    terms: ImportTerms,
    first_day: date,
    force: bool = False,
    replay_of: Scope | None = None,
) -> Admitted:
    """Store the rows that change something, under the journal's newest entry. `first_day` is the site's."""
    view, feed, is_replay = View(tx).stated(), FEEDS[table.feed.name], replay_of is not None
    admission = Admission(
        view,
        feed,
        table,
        table.findings,
        Screen(view, feed, terms.sender, table.findings, replay_of),
        first_day,
        complete_on=terms.complete_on,
        force=force or is_replay,
        latest_read_day=_latest_read_day(tx, terms) if feed.name == "cycle_reads" else date.max,
        is_replay=is_replay,
        sender=terms.sender,
    )
    return intake_of(feed).admit(admission)


def _latest_read_day(tx: Transaction, terms: ImportTerms) -> date:
    if terms.limits is None:
        return date.max
    imported_on = journal.entry(tx, terms.import_id).at.astimezone(EASTERN).date()
    return imported_on + timedelta(Limits.model_validate_json(terms.limits).cycle_read_days_ahead)


def raise_questions(
    tx: Transaction, import_id: int, findings: Findings, now: datetime, is_replay: bool = False
) -> None:
    """Turn each warning that has a kind into a question, unless it has been asked already."""
    found = [
        Question(warning.kind, warning.subject or "", warning.message, import_id=import_id)
        for warning in findings.warnings
        if warning.kind
    ]
    asked_once = {each.kind for each in found if is_replay or each.kind in kinds.ASKED_ONCE}
    asked = {(row.kind, row.key) for row in questions.not_cleared(tx, asked_once)} if asked_once else set()
    questions.add(tx, [each for each in found if (each.kind, each.key) not in asked], now)
