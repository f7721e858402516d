"""What follows from any change to the inputs: new doubts, days to settle again, and questions about closed months."""

from datetime import date, datetime
from typing import NamedTuple

from gasday.settlement.doubt.review import review
from gasday.store import days, journal
from gasday.store.journal import Range
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction

_RATED_FROM = ("accounts", "service_points", "rates")


class Effect(NamedTuple):
    """By feed, the days that a change may bear on; and the questions that it raised."""

    days: dict[str, list[Range]]
    raised: list[QuestionRow]


def take_effect(
    tx: Transaction, entry_id: int, changed: dict[str, list[Range]], now: datetime, is_repair: bool = False
) -> Effect:
    """Follow up an entry whose rows, by feed, bear on those days. Only those days are settled again."""
    reviewed = review(tx, changed, now, is_repair)
    effect = Effect({}, reviewed.raised)
    for feed in sorted(changed.keys() | reviewed.days.keys()):
        ranges = [*changed.get(feed, []), *reviewed.days.get(feed, [])]
        effect.days[feed] = _mark(tx, entry_id, feed, ranges)
    if firsts := [each.first for feed in _RATED_FROM for each in changed.get(feed, [])]:
        # A day's own feeds never move a month's rates, and so need not load its tables.
        from gasday.settlement.month.frozen import question_frozen_rates

        effect.raised.extend(question_frozen_rates(tx, min(firsts), now))
    return effect


def _mark(tx: Transaction, entry_id: int, feed: str, ranges: list[Range]) -> list[Range]:
    merged = journal.note_changes(tx, entry_id, feed, ranges)
    # A cycle read changes its month's bill, and no day's figures.
    if feed != "cycle_reads":
        days.owe(tx, merged)
    if merged and feed in ("meter_reads", "weather"):
        # A point that was held for want of any history can now be estimated.
        days.owe(tx, [Range(merged[0].first, date.max)], only_held=True)
    return merged
