"""After any change: judging the rows that it bears on, and bringing the doubts and their questions up to date."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple

from gasday.settlement import kinds
from gasday.settlement.doubt.cycle_reads import doubted_cycle_reads
from gasday.settlement.doubt.hearing import Doubted, Hearing
from gasday.settlement.doubt.nominations import doubted_nominations
from gasday.settlement.doubt.rates import doubted_rates
from gasday.settlement.doubt.reads import doubted_reads
from gasday.settlement.intake.days_affected import days_of_nominations
from gasday.store import journal, passed_over, questions
from gasday.store.journal import Range, View
from gasday.store.passed_over import PassedOver
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction

_LONGEST_LOOK_BACK = timedelta(366)


class DoubtRule(NamedTuple):
    """How one feed's rows are doubted."""

    feed: str
    kinds: tuple[str, ...]
    find: Callable[[Hearing], Iterable[Doubted]]
    judged_by: tuple[str, ...]
    """The other feeds that a judgement depends on."""
    days_of: Callable[[View, set[date]], list[Range]]
    """Gives the days that are affected when rows of these days come to count, or cease to."""


def _those_days(_: View, days: set[date]) -> list[Range]:
    return [Range(day, day) for day in days]


def _from_the_first(_: View, days: set[date]) -> list[Range]:
    return [Range(min(days), date.max)]


def _until_next_nominated(view: View, days: set[date]) -> list[Range]:
    return [days_of_nominations(view, days)]


_POINTS_AND_RATES = ("accounts", "service_points", "rates")
READS = DoubtRule("meter_reads", (kinds.HIGH_READ, kinds.MASS_ZEROS), doubted_reads, _POINTS_AND_RATES, _those_days)
# Rates come first, since the heat content converts what the others judge.
RULES = (
    DoubtRule("rates", (kinds.IMPOSSIBLE_RATE,), doubted_rates, (), _from_the_first),
    READS,
    DoubtRule("nominations", (kinds.HIGH_NOMINATION,), doubted_nominations, _POINTS_AND_RATES, _until_next_nominated),
    DoubtRule(
        "cycle_reads", (kinds.HIGH_CYCLE_READ,), doubted_cycle_reads, (*_POINTS_AND_RATES, "weather"), _from_the_first
    ),
)
FEED_OF_KIND = {kind: rule.feed for rule in RULES for kind in rule.kinds}


class Reviewed(NamedTuple):
    """By feed, the days that new or ended doubts bear on; and the questions that are newly open."""

    days: dict[str, list[Range]]
    raised: list[QuestionRow]


def review(tx: Transaction, changed: Mapping[str, list[Range]], now: datetime, is_repair: bool) -> Reviewed:
    """Apply each rule to the rows that these changes, by feed, may bear on."""
    reviewed = Reviewed({}, [])
    for rule in RULES:
        if span := _span(tx, rule, changed, is_repair):
            days, raised = apply(tx, rule, span, now)
            reviewed.days[rule.feed] = days
            reviewed.raised.extend(raised)
    return reviewed


def _span(tx: Transaction, rule: DoubtRule, changed: Mapping[str, list[Range]], is_repair: bool) -> Range | None:
    ranges = [each for feed in (rule.feed, *rule.judged_by) for each in changed.get(feed, [])]
    if not ranges:
        return None
    first, last = min(each.first for each in ranges), max(each.last for each in ranges)
    if "weather" in changed and "weather" in rule.judged_by:
        # A cycle read is dated by its last day, and is judged by the weather of all its days.
        return Range(first, date.max)
    if rule is READS and last < date.max - _LONGEST_LOOK_BACK:
        # A read is judged by those before it. A new one can end later doubts, and a repair can also cause some.
        last += _LONGEST_LOOK_BACK
        if not is_repair:
            doubted = passed_over.doubts(tx, journal.newest_entry(tx), rule.kinds, first.toordinal(), last.toordinal())
            last = max(
                [*(each.last for each in ranges), *(date.fromordinal(row.address.day) for row in doubted.values())]
            )
    return Range(first, last)


def apply(tx: Transaction, rule: DoubtRule, span: Range, now: datetime) -> tuple[list[Range], list[QuestionRow]]:
    """Make the doubts of those days the ones that the rule finds. Give the days affected and the new questions."""
    hearing = Hearing(tx, rule.kinds, span.first, span.last)
    entry, found = hearing.stated.as_of, list(rule.find(hearing))
    wanted = {
        PassedOver(address, question.kind, (question.gas_day or span.first).toordinal())
        for question, rows in found
        for address in rows
    }
    standing = passed_over.doubts(tx, entry, rule.kinds, span.first.toordinal(), span.last.toordinal())
    passed_over.end(tx, entry, [number for number, doubt in standing.items() if doubt not in wanted])
    passed_over.add(tx, entry, sorted(wanted.difference(standing.values())))
    asked = questions.between(tx, rule.kinds, span.first, span.last) if found or standing else []
    unanswered = [row for row in asked if row.confirmation is None]
    raised = questions.bring_up_to_date(tx, unanswered, [each.question for each in found], now)
    days = {date.fromordinal(doubt.address.day) for doubt in wanted.symmetric_difference(standing.values())}
    return rule.days_of(View(tx), days) if days else [], raised
