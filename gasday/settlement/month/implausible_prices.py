"""The implausible prices that a bill's amounts use, in its own lines or in its prior-period ones."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.settlement.intake.plausibility import why_implausible
from gasday.settlement.month.bill import Bill
from gasday.settlement.month.month_working import MonthWorking, last_working
from gasday.settlement.month.reconcile import daily_rates
from gasday.store import cycle_reads, days, questions
from gasday.store.journal import View
from gasday.store.questions import Question
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import DAY, Month
from gasday.tariff.market import Observation
from gasday.tariff.numbers import plain
from gasday.tariff.words import DAWN, NIAGARA, SOUTH_POINT


class _Use(NamedTuple):
    price_index: str
    kind: str
    flow_day: date


class ImplausiblePrices:
    """The questions about them that are open already, and those that have yet to be asked."""

    def __init__(self, inputs: Inputs, bill: Bill) -> None:
        self._inputs = inputs
        self.open: list[QuestionRow] = []
        self.unasked: list[Question] = []
        asked: dict[tuple[int | None, Decimal], list[QuestionRow]] = {}
        for row in questions.not_cleared(inputs.tx, [kinds.IMPLAUSIBLE]):
            asked.setdefault((row.import_id, Decimal(row.key)), []).append(row)
        seen = set()
        for use, price, before in self._prices(bill):
            origin = inputs.view.origin(price.import_id)
            if (key := (origin, price.value)) in seen:
                continue
            if key in asked:
                self.open += [row for row in asked[key] if not row.confirmation]
                seen.add(key)
            elif cause := why_implausible(use.price_index, price.day, price.value, before):
                message = f"the {use.kind} {plain(price.value)}: {cause}"
                self.unasked.append(Question(kinds.IMPLAUSIBLE, plain(price.value), message, import_id=origin))
                seen.add(key)

    def _prices(self, bill: Bill) -> Iterator[tuple[_Use, Observation, Observation | None]]:
        """Give each price that is used, with the day before's. Those that a closed month was billed at are left out."""
        inputs = self._inputs
        for flow_month, working in bill.workings.items():
            if not (uses := sorted(_uses(inputs.tx, flow_month, working))):
                continue
            billed = last_working(inputs.tx, flow_month)
            market = inputs.market(min(use.flow_day for use in uses) - timedelta(7), flow_month.last)
            for use in uses:
                price = market.price(*use)
                if price and (billed is None or inputs.view.origin(price.import_id) > billed.as_of):
                    yield use, price, market.price(use.price_index, use.kind, price.day - DAY)


def _uses(tx: Transaction, month: Month, working: MonthWorking) -> set[_Use]:
    figures = (stored.figures for stored in days.figures(tx, month.first, month.last))
    cashed_out = {each.gas_day for each in figures if each.negative_csc_dt}
    uses = {_Use(index, "low", day) for index in (DAWN, SOUTH_POINT) for day in cashed_out}
    footing = working.reconciliation.footing
    if working.reconciliation.accounts and (rates := daily_rates(tx, footing, month)):
        # A day's rate is made of the prices before it.
        last_read = cycle_reads.last_day_booked(View(tx, footing.as_of), month) or 0
        priced = [day for day in rates.prices if day.toordinal() < last_read]
        uses |= {_Use(index, "midpoint", day) for index in (NIAGARA, SOUTH_POINT) for day in priced}
    return uses
