"""A closed month's computed rates, which only rerating moves."""

from datetime import date, datetime

from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.settlement.month import charges
from gasday.settlement.month.charges import MonthlyRate, MonthlyRates
from gasday.settlement.month.month_working import MonthWorking, last_working
from gasday.store import journal, months, questions
from gasday.store.journal import View
from gasday.store.questions import Question
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import ZERO, plain


def rerated_at(inputs: Inputs, month: Month, last: MonthWorking) -> int | None:
    """Find the entry that last rerated the month, if any has since that working."""
    return journal.last_rerating(inputs.tx, month, last.as_of, inputs.view.as_of)


def frozen_rates(inputs: Inputs, month: Month, last: MonthWorking | None) -> MonthlyRates:
    """Give the rates that a month is held to: those of its `last` working, or of a rerating since then."""
    if last is None:
        return {}
    if (entry := rerated_at(inputs, month, last)) is None:
        return last.frozen
    afresh = charges.computed(Inputs(View(inputs.tx, entry), inputs.edition), month, {})
    return {name: rate for name, rate in afresh.items() if rate.per_therm is not None}


def stale_rates(inputs: Inputs, month: Month) -> MonthlyRates:
    """Give afresh each computed rate that a closed month is billed at, and that its inputs no longer give."""
    frozen, afresh = frozen_rates(inputs, month, last_working(inputs.tx, month)), charges.computed(inputs, month, {})
    moved = {name for name, rate in frozen.items() if name in afresh and afresh[name].per_therm != rate.per_therm}
    if not moved:
        return {}
    billed = charges.billed(inputs, month, afresh)
    # A charge that turns out not to have begun is not pending: there is nothing to pay.
    now = {name: billed.get(name, MonthlyRate(ZERO)) for name in sorted(moved & charges.paid(inputs, month))}
    return {name: rate for name, rate in now.items() if not rate.filed}


def question_frozen_rates(tx: Transaction, since: date, now: datetime) -> list[QuestionRow]:
    """Ask about each closed month from that day on whose rates are stale. Give the questions that are newly open."""
    inputs, raised = Inputs(View(tx)), []
    for month in months.closes(tx):
        if month.last >= since:
            stale = stale_rates(inputs, month)
            stored = questions.of_day(tx, month.first, [kinds.FROZEN_RATE])
            raised += questions.bring_up_to_date(tx, stored, [_question(month, stale)] if stale else [], now)
    return raised


def _question(month: Month, stale: MonthlyRates) -> Question:
    values = ", ".join(
        f"{name} {'pending' if rate.per_therm is None else plain(rate.per_therm)}" for name, rate in stale.items()
    )
    message = (
        f"{month} is closed and keeps its rates, though its inputs now give {values}; "
        f"to bill the difference: `gasday rerate {month} --reason TEXT`"
    )
    return Question(kinds.FROZEN_RATE, values, message, month.first)
