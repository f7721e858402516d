"""The small feeds, in which a row replaces the one with its key. They load whole or not at all."""

from collections.abc import Collection, Iterator
from datetime import date

from gasday.feeds.declaration import Feed, Record
from gasday.feeds.rows.records import records_of
from gasday.feeds.table import Table
from gasday.settlement.intake import accounts, identifiers, nominations, plausibility
from gasday.settlement.intake.admission import Admission, Admitted, Intake
from gasday.settlement.intake.claims import GONE, Claim, StoredRow, as_text
from gasday.settlement.intake.days_affected import days_of_records
from gasday.store import feed_rows, passed_over
from gasday.store.journal import Range, View
from gasday.store.passed_over import REPAIRED, PassedOver
from gasday.store.row_sets import Scope
from gasday.store.tables.feeds import IS_LEFT_OUT


def _admit(admission: Admission) -> Admitted:
    view, feed = admission.view, admission.feed
    records = _in_scope(admission.table, admission.screen.scope)
    if not records:
        return Admitted(0, [])
    span = _span(feed, records)
    current = feed_rows.current(view, feed.name, span.first, span.last)
    changed = [
        record
        for record in records
        if (key := feed.key_of(record)) not in current or not feed.says_the_same(current[key], record)
    ]
    if feed.name == "nominations":
        changed = nominations.with_omissions(admission, records, changed, current.values())
    if allows := changed and admission.screen.over(span):
        changed = [record for record in changed if allows(_claim(feed, record), record["line"])]
    feed_rows.add(view.tx, feed.name, view.as_of, changed)
    days = _check(admission, changed)
    return Admitted(len(changed), days, Range(span.first, span.last))


def _check(admission: Admission, changed: list[Record]) -> list[Range]:
    """Check the rows that have just been stored against the rest of the ledger. Give the days that they bear on."""
    view, feed, findings = admission.view, admission.feed, admission.findings
    if not changed:
        return []
    lines = {record["account"]: record["line"] for record in reversed(changed) if "account" in record}
    if feed.name == "accounts":
        return accounts.check_import(admission, lines)
    if admission.complete_on:
        nominations.warn_of_removals(admission, changed)
    if lines:
        identifiers.warn_of_unknown_accounts(lines, feed_rows.accounts(view), findings)
    plausibility.check(view, feed.name, changed, findings)
    return days_of_records(view, feed, changed)


def _in_scope(table: Table, scope: Scope) -> list[Record]:
    dated_by = table.feed.dated_by
    return [record for record in records_of(table) if not dated_by or scope.first <= record[dated_by] <= scope.last]


def _span(feed: Feed, records: list[Record]) -> Scope:
    if feed.dated_by is None:
        return Scope()
    days = [record[feed.dated_by] for record in records]
    return Scope(None, min(days), max(days))


def _claim(feed: Feed, record: Record) -> Claim:
    left_out = (*feed.key, *feed.unknown_in_old_rows)
    # A row with a new note, such as the date of its extract, still says the same.
    values = (record[each.name] for each in feed.columns if each.name not in left_out and each.kind != "note")
    return Claim(as_text(*feed.key_of(record)), GONE if record.get(IS_LEFT_OUT) else as_text(*values))


def _stated(table: Table, scope: Scope) -> Iterator[Claim]:
    return (_claim(table.feed, record) for record in _in_scope(table, scope))


def _stored(view: View, feed: Feed, scope: Scope) -> list[StoredRow]:
    def fields(record: Record) -> dict[str, object]:
        # An undated account is stored under the first day that there is.
        return {each.name: None if record[each.name] == date.min else record[each.name] for each in feed.columns}

    return [
        StoredRow(_claim(feed, record), feed_rows.address_of(feed.name, record), record["line"], fields(record))
        for record in feed_rows.stored(view, feed.name, scope.first, scope.last)
    ]


def _of_entries(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> list[Record]:
    return [row for row in feed_rows.stored(view, feed.name, scope.first, scope.last) if row["import_id"] in entries]


def _scope_of(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> Scope | None:
    records = _of_entries(view, feed, scope, entries)
    return _span(feed, records) if records else None


def _pass_over(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> list[Range]:
    records = _of_entries(view, feed, scope, entries)
    passed_over.add(
        view.tx, view.as_of + 1, [PassedOver(feed_rows.address_of(feed.name, row), REPAIRED) for row in records]
    )
    return days_of_records(View(view.tx), feed, records)


INTAKE = Intake(_admit, _stated, _stored, _scope_of, _pass_over)
