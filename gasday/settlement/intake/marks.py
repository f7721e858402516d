"""Which days a change bears on. Only those are settled again."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from gasday.feeds.rows.keyed import Key
from gasday.store import days, journal, keyed
from gasday.store.journal import Range, View
from gasday.store.transaction import Transaction
from gasday.tariff.deliveries import CARRIERS
from gasday.tariff.market import PRICE_CARRIES_DAYS, WEATHER_CARRIES_DAYS
from gasday.tariff.words import Account

_CARRIES = {"weather": WEATHER_CARRIES_DAYS, "prices": PRICE_CARRIES_DAYS, "penalties": 0, "allocations": 0}


def mark(tx: Transaction, entry_id: int, feed: str, ranges: Iterable[Range]) -> list[Range]:
    merged = journal.note_changes(tx, entry_id, feed, ranges)
    if feed != "cycle_reads":
        days.owe(tx, merged)
    if merged and feed in ("meter_reads", "weather"):
        # A point that was held for want of any history can now be estimated.
        days.owe(tx, [(merged[0][0], date.max)], only_held=True)
    return merged


def days_of_keys(view: View, feed: str, keys: Sequence[Key]) -> list[Range]:
    if not keys:
        return []
    if feed in _CARRIES:
        return [(day, day + timedelta(_CARRIES[feed])) for day in {key[0] for key in keys}]
    if feed == "nominations":
        return [_of_nominations(view, keys)]
    # A rate, or a storage row. That moves no figure, but its days are checked against its limits.
    return [(min(day for _, day in keys), date.max)]


def _of_nominations(view: View, keys: Sequence[Key]) -> Range:
    """A day's rows are the fallback until their pipeline next has some."""
    known, last = keyed.accounts(view).keys(), max(key[0] for key in keys)
    changed = {key[2] for key in keys}
    until = [
        keyed.nearest_nominated_day(view, last, pipelines, known, later=True) or date.max
        for pipelines in CARRIERS.values()
        if changed.intersection(pipelines)
    ]
    return min(key[0] for key in keys), max(until)


def days_of_accounts(tx: Transaction, before: dict[str, Account], after: dict[str, Account]) -> list[Range]:
    if any(before[name][:3] != after[name][:3] for name in before.keys() & after.keys()):
        return [(date.min, date.max)]
    first = keyed.first_nominated_day(tx, before.keys() ^ after.keys())
    return [(first, date.max)] if first else []
