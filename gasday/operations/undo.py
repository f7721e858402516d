"""Undoing an import or a withdrawal. The inputs become what they would be without it, and the history keeps both."""

from datetime import date

from gasday.errors import GasdayError
from gasday.feeds.catalog import FEEDS
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.withdrawals import Withdrawal
from gasday.settlement.repair.replay import Mistake, Needless, Repaired, repair
from gasday.site import Site
from gasday.store import journal, questions
from gasday.store.journal import View
from gasday.store.row_sets import Scope
from gasday.store.transaction import Transaction


def mistake_in(tx: Transaction, import_id: int) -> Mistake | None:
    """Find where an import could have reached. One that stored nothing reached nowhere."""
    file, view = journal.one_import(tx, import_id), View(tx).stated()
    if file.status == journal.REFUSED or import_id in view.undone:
        state = "was refused" if file.status == journal.REFUSED else "has been undone already"
        raise GasdayError(f"import {import_id} {state}, so there is nothing to undo")
    feed = FEEDS[file.feed]
    if file.status == journal.WITHDRAWAL:
        withdrawal = Withdrawal.load(tx, import_id)
        return Mistake(feed, withdrawal.scope, withdrawal.since)
    terms = journal.terms_of(tx, import_id)
    spoken_of = Scope(None, terms.first_day or date.min, terms.last_day or date.max)
    # Usage that a later index has recounted is still the import's, so every row that it ever stored is looked for.
    everything = view.showing(journal.Showing.EVERYTHING)
    scope = intake_of(feed).scope_of(everything, feed, spoken_of, view.entries_of([import_id]))
    return Mistake(feed, scope, import_id) if scope else None


def undo(site: Site, tx: Transaction, import_id: int, reason: str, needless: Needless) -> Repaired:
    """Undo an import or a withdrawal."""
    mistake, now = mistake_in(tx, import_id), site.clock()
    for row in questions.listed(tx):
        if row.import_id == import_id:
            row.cleared_at = now
    journal.record(tx, journal.UNDO, now, site.actor, reason, import_id)
    return repair(site, tx, mistake, needless) if mistake else Repaired()
