"""The one mechanism of repair: pass over what was stored since the mistake, and import the files since then again.

What an import stores depends on what was there before it. It skips a row that it only repeats, counts usage from the
last index, cancels the reads that it overlaps, and ends the points that it leaves out. So no row can simply be taken
out. Each later file is read again from its stored bytes, within the scope that the mistake could have reached, and
its rows are stored under a new entry.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from gasday.errors import GasdayError
from gasday.feeds.declaration import Feed
from gasday.feeds.findings import Findings, UnreadableError
from gasday.logs import scrub
from gasday.settlement.effects import take_effect
from gasday.settlement.intake import accounts, identifiers
from gasday.settlement.intake.admit import admit, raise_questions
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.reading import reopen_table
from gasday.settlement.repair.estimates import pass_over_estimates
from gasday.site import Site
from gasday.store import feed_rows, journal
from gasday.store.journal import AcceptedImport, Range, View
from gasday.store.row_sets import Scope
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction


class Mistake(NamedTuple):
    """Where a mistake could have reached: some of a feed's rows, from one import on."""

    feed: Feed
    scope: Scope
    since: int


class Needless(NamedTuple):
    """The later imports that a repair need not replay, as the ledger stood at an entry."""

    imports: Collection[int]
    as_of: int


@dataclass
class Repaired:
    """The questions that a repair raised, and the rows of later files that no longer fit."""

    raised: list[QuestionRow] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)


def later_imports(view: View, mistake: Mistake) -> list[AcceptedImport]:
    """Give the imports, from the mistake's on, that may have spoken of its scope. Undone ones are among them."""
    return [
        each
        for each in journal.accepted(view.tx, mistake.feed.name, mistake.scope.first, mistake.scope.last)
        if each.id >= mistake.since and each.status != journal.WITHDRAWAL
    ]


def repair(site: Site, tx: Transaction, mistake: Mistake, needless: Needless) -> Repaired:
    """Act on the undo or withdrawal that is the journal's newest entry. The `needless` imports are not read again."""
    view, feed = View(tx).stated(), mistake.feed
    entry, before = view.as_of, View(tx, view.as_of - 1)
    imports, repaired = later_imports(view, mistake), Repaired()
    entries = view.entries_of({each.id for each in imports} - before.undone.keys())
    days = intake_of(feed).pass_over(before.stated(), feed, mistake.scope, entries)
    # They were found before the lock was taken, and another repair may have made them needed since.
    skipped = () if journal.has_repair_between(tx, needless.as_of, entry) else needless.imports
    for each in imports:
        if each.id not in view.undone and each.id not in skipped:
            days += _replay(site, tx, each.id, mistake, repaired)
    if feed.name == "accounts":
        days = _check_accounts(before, View(tx))
    changed = {feed.name: days}
    changed.setdefault("meter_reads", []).extend(
        pass_over_estimates(View(tx), before, feed, mistake.scope, mistake.since, days)
    )
    repaired.raised += take_effect(tx, entry, changed, site.clock(), is_repair=True).raised
    identifiers.clear_known(View(tx), site.clock())
    return repaired


def _replay(site: Site, tx: Transaction, import_id: int, mistake: Mistake, repaired: Repaired) -> list[Range]:
    """Import a stored file again within the mistake's scope, and give the days that its rows bear on."""
    file, terms = journal.one_import(tx, import_id), journal.terms_of(tx, import_id)
    findings, known_faults = Findings(file.origin), json.loads(file.findings)["faults"]
    with tx.attempt() as take_back:
        journal.record(tx, journal.REPLAY, site.clock(), site.actor, target=import_id)
        try:
            admitted = admit(
                tx, reopen_table(tx, file, findings), terms, site.settings.first_day, replay_of=mistake.scope
            )
        except UnreadableError as error:
            raise GasdayError(f"import {import_id}, {file.origin}, cannot be read again: {error.cause}") from None
        faults = [fault.message for fault in findings.faults if scrub(fault.message) not in known_faults]
        if faults and not mistake.feed.loads_in_part:
            raise GasdayError(f"import {import_id} would no longer load, so undo that one first: {faults[0]}")
        if not admitted.changed:
            take_back()
    repaired.set_aside += faults
    raise_questions(tx, import_id, findings, site.clock(), is_replay=True)
    site.progress()
    return admitted.days


def _check_accounts(before: View, after: View) -> list[Range]:
    old, new = feed_rows.account_book(before), feed_rows.account_book(after)
    for name, cause in accounts.faults_of_change(after, old, new):
        raise GasdayError(f"it cannot be done, because of {name}: {cause}")
    return accounts.days_changed(after.tx, old, new)
