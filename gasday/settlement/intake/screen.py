"""Keeping out the rows that an operator has already put right.

A withdrawn row is as if it had never been stated. And the inbox or a source does not reverse an operator's import,
undo or withdrawal by repeating its own earlier row, though it can go back on a change of its own.
"""

import hashlib
from collections.abc import Iterator
from functools import cached_property, partial

from gasday.feeds.declaration import Feed
from gasday.feeds.findings import Findings
from gasday.settlement.intake.admission import Allows
from gasday.settlement.intake.claims import Claim, StoredRow
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.reading import reopen_table
from gasday.settlement.intake.withdrawals import Withdrawal
from gasday.store import bookkeeping, journal
from gasday.store.journal import AcceptedImport, Showing, View
from gasday.store.row_sets import Scope

# A sender that repeats a row does so in extract after extract, so only its last few are read to find out. Small
# files may come between them, and are read too.
_FILES_TO_READ, _ROWS_TO_READ = 3, 1_000_000


class Screen:
    """The screen of one import. `replay_of` narrows it to the scope of a repair."""

    def __init__(
        self, view: View, feed: Feed, sender: str | None, findings: Findings, replay_of: Scope | None = None
    ) -> None:
        self._view, self._feed, self._sender, self._findings = view, feed, sender, findings
        self._import_id, self._is_replay = view.origin(view.as_of), replay_of is not None
        self._said_in: dict[tuple[int, Scope], set[Claim]] = {}
        self.scope = replay_of or Scope()

    def over(self, rows: Scope) -> Allows | None:
        """Give the test for these rows, or None if all of them may be taken."""
        history: dict[str, list[StoredRow]] = {}
        current: dict[str, StoredRow] = {}
        if self._sender and self._has_operator_acted(self._sender, rows):
            stored = intake_of(self._feed).stored
            for row in stored(self._view.showing(Showing.EVERYTHING), self._feed, rows):
                history.setdefault(row.claim.key, []).append(row)
            current = {row.claim.key: row for row in stored(self._view, self._feed, rows)} if history else {}
        if history or (self._is_replay and self._withdrawn):
            return partial(self._allows, rows, history, current)
        return None

    @cached_property
    def _imports(self) -> dict[int, AcceptedImport]:
        return {each.id: each for each in journal.accepted(self._view.tx, self._feed.name)}

    @cached_property
    def _withdrawn(self) -> dict[Claim, int]:
        """Each claim that a standing withdrawal names, with the latest such entry."""
        return {
            claim: each.id
            for each in self._imports.values()
            if each.status == journal.WITHDRAWAL and each.id not in self._view.undone
            for claim in Withdrawal.load(self._view.tx, each.id).claims
        }

    def _has_operator_acted(self, sender: str, rows: Scope) -> bool:
        """Whether there is anything about these days that the sender could reverse."""
        tx, feed = self._view.tx, self._feed.name
        first_sent = journal.first_import_from(tx, feed, sender) or self._import_id
        return any(
            each.status == journal.WITHDRAWAL
            or each.id in self._view.undone
            or (not each.sender and each.id > first_sent)
            for each in journal.accepted(tx, feed, rows.first, rows.last)
        )

    def _allows(
        self,
        rows: Scope,
        history: dict[str, list[StoredRow]],
        current: dict[str, StoredRow],
        claim: Claim,
        line: int,
    ) -> bool:
        if self._withdrawn.get(claim, 0) > self._import_id:
            return False
        standing = current.get(claim.key)
        if standing and standing.claim == claim:
            return True
        stated_by = [self._origin(row) for row in history.get(claim.key, []) if row.claim == claim]
        stated_by = [number for number in stated_by if number < self._import_id]
        if act := stated_by and self._act_reversed(claim, rows, stated_by, standing):
            cause = f"it is passed over, as it would reverse an operator's {act}; to take it, import the file by hand"
            self._findings.warn(line, cause, "row", claim.key.replace("\t", " "))
        return not act

    def _origin(self, row: StoredRow) -> int:
        return self._view.origin(row.address.import_id)

    def _act_reversed(self, claim: Claim, rows: Scope, stated_by: list[int], standing: StoredRow | None) -> str | None:
        """Name the operator's act that is the last word on the row's key, if the claim would reverse one."""
        last_change = self._origin(standing) if standing else 0
        if (withdrawal := self._withdrawn.get(claim, 0)) > last_change:
            return f"withdrawal {withdrawal}"
        acts = {self._view.undone[each]: f"undo of import {each}" for each in stated_by if each in self._view.undone}
        if last_change and not self._imports[last_change].sender:
            acts[last_change] = f"import {last_change}"
        latest = max((entry for entry in acts if last_change <= entry < self._import_id), default=None)
        if latest and self._has_sent(claim, rows, stated_by, before=latest):
            return acts[latest]
        return None

    def _has_sent(self, claim: Claim, rows: Scope, stated_by: list[int], before: int) -> bool:
        """Whether the sender gave this row before that entry, even if only by repeating what another had stored."""
        if any(self._imports[number].sender == self._sender for number in stated_by):
            return True
        # What was found is remembered, or a nightly extract would have an old one read again each night.
        item = hashlib.sha256(repr((self._feed.name, before, *claim)).encode()).hexdigest()
        if item in self._remembered:
            return True
        files = [
            each.id
            for each in self._imports.values()
            if each.sender == self._sender
            and min(stated_by) < each.id < before
            and each.may_speak_of(rows.first, rows.last)
        ]
        has_sent = any(claim in self._claims_in(number, rows) for number in self._last_few(files))
        if has_sent:
            bookkeeping.remember(self._view.tx, f"repeated by/{self._sender}", item, "")
        return has_sent

    def _last_few(self, files: list[int]) -> Iterator[int]:
        rows = 0
        for count, number in enumerate(reversed(files)):
            if count >= _FILES_TO_READ and rows >= _ROWS_TO_READ:
                return
            yield number
            rows += journal.one_import(self._view.tx, number).rows

    @cached_property
    def _remembered(self) -> dict[str, str]:
        return bookkeeping.remembered(self._view.tx, f"repeated by/{self._sender}")

    def _claims_in(self, import_id: int, rows: Scope) -> set[Claim]:
        if (key := (import_id, rows)) not in self._said_in:
            table = reopen_table(self._view.tx, journal.one_import(self._view.tx, import_id), Findings(""))
            self._said_in[key] = set(intake_of(self._feed).stated(table, rows))
        return self._said_in[key]
