"""Withdrawing rows. They become as if they had never been stated, and the history keeps them."""

import hashlib
import json
import shlex
from collections.abc import Mapping
from typing import NamedTuple

from gasday.errors import GasdayError
from gasday.feeds.declaration import Feed
from gasday.feeds.document import encodable
from gasday.reports.tables import text
from gasday.settlement.intake.claims import StoredRow
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.withdrawals import Withdrawal
from gasday.settlement.repair.matching import matching, parse
from gasday.settlement.repair.replay import Mistake, Needless, Repaired, repair
from gasday.site import Site
from gasday.store import blobs, journal, questions
from gasday.store.journal import View
from gasday.store.row_sets import Scope
from gasday.store.tables.journal import Import, ImportTerms
from gasday.store.transaction import Transaction


class Found(NamedTuple):
    """The rows to withdraw, and where they could have reached."""

    rows: list[StoredRow]
    mistake: Mistake


class Withdrawn(NamedTuple):
    """A withdrawal's entry, its rows, and the rows that they had replaced and that match in their turn."""

    id: int
    rows: list[StoredRow]
    current_again: list[StoredRow]
    repaired: Repaired


def _words(given: Mapping[str, str]) -> str:
    return shlex.join(f"{name}={value}" for name, value in given.items())


def find(tx: Transaction, feed: Feed, given: Mapping[str, str]) -> Found:
    """Find the current rows whose fields have the `given` values."""
    view, wanted = View(tx), parse(feed, given)
    rows, searched = matching(view, feed, wanted)
    if not rows:
        raise GasdayError(f"no current row of {feed.name} has {_words(given)}")
    claims = {row.claim for row in rows}
    # A file before the one that stored a row may have stated it too.
    entries = {row.address.import_id for row in searched if row.claim in claims}
    points = None if feed.key else frozenset(row.address.subject for row in rows)
    scope = intake_of(feed).scope_of(view.stated(), feed, wanted.scope._replace(points=points), entries)
    return Found(rows, Mistake(feed, scope or Scope(), min(map(view.origin, entries))))


def withdraw(
    site: Site, tx: Transaction, feed: Feed, given: Mapping[str, str], reason: str, needless: Needless
) -> Withdrawn:
    """Withdraw the rows that match."""
    rows, mistake = find(tx, feed, given)
    _clear_questions(site, tx, rows)
    entry = journal.record(tx, journal.WITHDRAWAL, site.clock(), site.actor, reason)
    body = Withdrawal(frozenset(row.claim for row in rows), mistake.scope, mistake.since).encode()
    record = Import(
        id=entry,
        feed=feed.name,
        origin=encodable(f"withdraw {_words(given)}"),
        status=journal.WITHDRAWAL,
        rows=len(rows),
        changed=len(rows),
        size=len(body),
        sha256=hashlib.sha256(body).hexdigest(),
        layout="{}",
        findings=json.dumps({"faults": [], "warnings": []}),
        chunks=blobs.keep(tx, [body]),
    )
    tx.session.add_all(
        [record, ImportTerms(import_id=entry, first_day=mistake.scope.first, last_day=mistake.scope.last)]
    )
    tx.flush()
    repaired = repair(site, tx, mistake, needless)
    return Withdrawn(entry, rows, matching(View(tx), feed, parse(feed, given)).rows, repaired)


def _clear_questions(site: Site, tx: Transaction, rows: list[StoredRow]) -> None:
    """Clear what the rows' own imports asked about them. A replay asks again about any that remain."""
    view = View(tx)
    subjects = {(view.origin(row.address.import_id), text(value)) for row in rows for value in row.fields.values()}
    for question in questions.listed(tx):
        if (question.import_id, question.key) in subjects:
            question.cleared_at = site.clock()
