"""Which days a change bears on. Only those are settled again."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from gasday.feeds.declaration import Feed, Record
from gasday.store import days, feed_rows, journal
from gasday.store.journal import Range, View
from gasday.store.transaction import Transaction
from gasday.tariff.deliveries import CARRIERS
from gasday.tariff.words import Account


def mark(tx: Transaction, entry_id: int, feed: str, ranges: Iterable[Range]) -> list[Range]:
    merged = journal.note_changes(tx, entry_id, feed, ranges)
    if feed != "cycle_reads":
        days.owe(tx, merged)
    if merged and feed in ("meter_reads", "weather"):
        # A point that was held for want of any history can now be estimated.
        days.owe(tx, [Range(merged[0].first, date.max)], only_held=True)
    return merged


def days_of_records(view: View, feed: Feed, records: Sequence[Record]) -> list[Range]:
    """Give the days on which these rows of a small feed may bear."""
    if not records or feed.dated_by is None:
        return []
    if feed.name == "nominations":
        return [_days_of_nominations(view, records)]
    dated = {record[feed.dated_by] for record in records}
    if feed.later_days is None:
        return [Range(min(dated), date.max)]
    return [Range(day, day + timedelta(feed.later_days)) for day in dated]


def _days_of_nominations(view: View, records: Sequence[Record]) -> Range:
    """A day's rows are the fallback until their pipeline next has some."""
    known, last = feed_rows.accounts(view).keys(), max(record["gas_day"] for record in records)
    changed = {record["pipeline"] for record in records}
    until = [
        feed_rows.nearest_nominated_day(view, last, pipelines, known, later=True) or date.max
        for pipelines in CARRIERS.values()
        if changed.intersection(pipelines)
    ]
    return Range(min(record["gas_day"] for record in records), max(until))


def days_of_accounts(tx: Transaction, before: dict[str, Account], after: dict[str, Account]) -> list[Range]:
    if any(before[name][:3] != after[name][:3] for name in before.keys() & after.keys()):
        return [Range(date.min, date.max)]
    first = feed_rows.first_nominated_day(tx, before.keys() ^ after.keys())
    return [Range(first, date.max)] if first else []
