"""Withdrawing an import. What it replaced is current again, and the history keeps both."""

from datetime import date, datetime

from gasday.errors import GasdayError
from gasday.feeds.catalog import FEEDS
from gasday.settlement.cohorts import CohortChanges
from gasday.settlement.intake.accounts import objections
from gasday.settlement.intake.marks import days_of_accounts, days_of_records, mark
from gasday.store import cycle_reads, feed_rows, journal, points, questions
from gasday.store.journal import Range, View
from gasday.store.tables.journal import Import
from gasday.store.transaction import Transaction
from gasday.tariff.cycles import uncovered
from gasday.tariff.words import CSC_SMALL


def undo(tx: Transaction, import_id: int, reason: str, actor: str, now: datetime) -> Import:
    undone, before = journal.one_import(tx, import_id), View(tx)
    if undone.status == journal.REFUSED or import_id in before.undone:
        state = "was refused" if undone.status == journal.REFUSED else "has been undone already"
        raise GasdayError(f"import {import_id} {state}, so there is nothing to undo")
    entry = journal.record(tx, journal.UNDO, now, actor, reason, import_id)
    mark(tx, entry, undone.feed, _withdraw(before, View(tx), undone))
    for row in questions.listed(tx):
        if row.import_id == import_id:
            row.cleared_at = now
    return undone


def _withdraw(before: View, after: View, undone: Import) -> list[Range]:
    if undone.feed == "accounts":
        old, new = feed_rows.accounts(before), feed_rows.accounts(after)
        for name, cause in objections(after, old, new):
            raise GasdayError(f"import {undone.id} cannot be undone, because of {name}: {cause}")
        return days_of_accounts(after.tx, old, new)
    if undone.feed == "service_points":
        return _withdraw_points(before, after, undone.id)
    if undone.feed == "cycle_reads":
        _check_reads_come_back(before, after, undone.id)
        # A read that came later may have shared a read date with one of these.
        return [Range(first, date.max) for first, _ in journal.changes_of(after.tx, undone.id)]
    if undone.feed == "meter_reads":
        return journal.changes_of(after.tx, undone.id)
    return days_of_records(after, FEEDS[undone.feed], feed_rows.of_import(after.tx, undone.feed, undone.id))


def _check_reads_come_back(before: View, after: View, import_id: int) -> None:
    """A later file that corrected part of a rebill also cancels the read from before it, which cannot then return."""
    cancelled = cycle_reads.cancelled_by(before, import_id)
    known = cycle_reads.latest(after, cycle_reads.months_booked(after.tx), {read.service_point for read in cancelled})
    for old in cancelled:
        reads = known.get(old.service_point, [])
        current = [read for read in reads if read.quantity is not None]
        for later in (read for read in reads if read[:3] == old[:3] and read.import_id > import_id):
            if day := uncovered((old.first_day, old.last_day), current):
                cause = f"{old.service_point} would have no read for {date.fromordinal(day)}"
                raise GasdayError(
                    f"import {import_id} cannot be undone, as {cause}; undo import {later.import_id} first"
                )


def _withdraw_points(before: View, after: View, import_id: int) -> list[Range]:
    changes, accounts = CohortChanges(), feed_rows.accounts(after)
    for names in points.names(after.tx, import_id):
        restored = points.timelines(after, names)
        for name, rows in points.timelines(before, names).items():
            changes.replace(rows, restored.get(name, []))
        for row in (row for rows in restored.values() for row in rows):
            account = accounts.get(row.account)
            if account is None or (account.service == CSC_SMALL and None in (row.base_therms, row.heat_therms)):
                cause = f"the earlier row of {row.service_point} no longer suits its account, {row.account}"
                raise GasdayError(f"import {import_id} cannot be undone: {cause}")
    points.add_cohort_changes(after.tx, after.as_of, changes.sums)
    return changes.days
