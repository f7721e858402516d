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
from gasday.store import days, journal, meter_reads, passed_over, questions
from gasday.store.journal import Range, View
from gasday.store.passed_over import Address, PassedOver
from gasday.store.row_sets import METER_READS, Scope
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import DAY

_LONGEST_LOOK_BACK = timedelta(366)
_ZEROS_LOOK_BACK = timedelta(31)


class DoubtRule(NamedTuple):
    """How one feed's rows are doubted."""

    feed: str
    kinds: tuple[str, ...]
    find: Callable[[Hearing], Iterable[Doubted]]
    judged_by: tuple[str, ...]
    """The other feeds that a judgement depends on."""
    days_of: Callable[[View, set[date]], list[Range]]
    """Gives the days that are affected when rows of these days come to count, or cease to."""


def _those_days(_: View, dated: set[date]) -> list[Range]:
    return [Range(day, day) for day in dated]


def _from_the_first(_: View, dated: set[date]) -> list[Range]:
    return [Range(min(dated), date.max)]


def _until_next_nominated(view: View, dated: set[date]) -> list[Range]:
    return [days_of_nominations(view, dated)]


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


class Applied(NamedTuple):
    """The days that a rule's new or ended doubts bear on, its newly open questions, and the rows newly doubted."""

    days: list[Range]
    raised: list[QuestionRow]
    doubted: list[Address]


def review(tx: Transaction, changed: Mapping[str, list[Range]], now: datetime, is_repair: bool) -> Reviewed:
    """Apply each rule to the rows that these changes, by feed, may bear on."""
    reviewed = Reviewed({}, [])
    for rule in RULES:
        if span := _span(tx, rule, changed, is_repair):
            applied = apply(tx, rule, span, now)
            reviewed.days[rule.feed] = applied.days + _estimate_again(tx, applied.doubted)
            reviewed.raised.extend(applied.raised)
    return reviewed


def _estimate_again(tx: Transaction, doubted: Iterable[Address]) -> list[Range]:
    """Pass over the estimates that drew on reads while those were still believed, and give their days."""
    entry = journal.newest_entry(tx)
    reads = [each for each in doubted if each.row_set == METER_READS.name and each.import_id < entry]
    if not reads:
        return []
    from gasday.settlement.repair.estimates import pass_over_drawn_on

    rows = Scope().cut_to((each.subject for each in reads), [each.day for each in reads])
    return pass_over_drawn_on(View(tx), rows, since=min(each.import_id for each in reads))


def _span(tx: Transaction, rule: DoubtRule, changed: Mapping[str, list[Range]], is_repair: bool) -> Range | None:
    ranges = [each for feed in (rule.feed, *rule.judged_by) for each in changed.get(feed, [])]
    if not ranges:
        return None
    first, last = min(each.first for each in ranges), max(each.last for each in ranges)
    if "weather" in changed and "weather" in rule.judged_by:
        # A cycle read is dated by its last day, and is judged by the weather of all its days.
        is_any_read = rule.feed in changed or journal.first_change(tx, 0, [rule.feed], first, date.max)
        return Range(first, date.max) if is_any_read else None
    if rule is READS and last < date.max - _LONGEST_LOOK_BACK:
        # A read is judged by those before it, so a repair can end or cause any later doubt.
        return Range(first, last + _LONGEST_LOOK_BACK if is_repair else _last_to_judge(tx, first, last))
    return Range(first, last)


def _last_to_judge(tx: Transaction, first: date, last: date) -> date:
    """Give the last day to judge once those days have new reads: one that is doubted, or read and not yet settled."""
    through = (last + _LONGEST_LOOK_BACK).toordinal()
    doubted = passed_over.doubts(tx, journal.newest_entry(tx), READS.kinds, first.toordinal(), through).values()
    later = [each.address.day for each in doubted]
    # Files may come in any order, and zeros are doubted only once the days before them are known.
    if read := list(meter_reads.days_with_reads(tx, last.toordinal() + 1, (last + _ZEROS_LOOK_BACK).toordinal())):
        unsettled = days.unsettled(tx, last + DAY, date.fromordinal(read[-1]))
        later += {day.toordinal() for day in unsettled}.intersection(read)
    return date.fromordinal(max([last.toordinal(), *later]))


def apply(tx: Transaction, rule: DoubtRule, span: Range, now: datetime) -> Applied:
    """Make the doubts of those days the ones that the rule finds."""
    hearing = Hearing(tx, rule.kinds, span.first, span.last)
    entry, found = hearing.stated.as_of, list(rule.find(hearing))
    wanted = {
        PassedOver(address, question.kind, (question.gas_day or span.first).toordinal())
        for question, rows in found
        for address in rows
    }
    standing = passed_over.doubts(tx, entry, rule.kinds, span.first.toordinal(), span.last.toordinal())
    passed_over.end(tx, entry, [number for number, doubt in standing.items() if doubt not in wanted])
    new = sorted(wanted.difference(standing.values()))
    passed_over.add(tx, entry, new)
    asked = questions.between(tx, rule.kinds, span.first, span.last) if found or standing else []
    unanswered = [row for row in asked if row.confirmation is None]
    raised = questions.bring_up_to_date(tx, unanswered, [each.question for each in found], now)
    moved = {date.fromordinal(doubt.address.day) for doubt in wanted.symmetric_difference(standing.values())}
    return Applied(rule.days_of(View(tx), moved) if moved else [], raised, [each.address for each in new])
