"""An open month's bill: its own lines, and in the earliest open month the prior-period ones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date

from gasday.errors import GasdayError
from gasday.settlement.inputs import Inputs
from gasday.settlement.month import charges
from gasday.settlement.month.lines import Item
from gasday.settlement.month.month_working import MonthWorking, current_versions, last_reckoning, reckon
from gasday.settlement.month.reconcile import Sink, basis_now, reconcile
from gasday.store import journal, months
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Line
from gasday.tariff.numbers import ZERO

_RECONCILED_FROM = ("accounts", "service_points", "rates", "weather", "prices")
Sinks = Callable[[Month], Sink]
"""Called for each flow month that is reconciled afresh, to take its detail."""


@dataclass
class Bill:
    """`reckonings` is by flow month, and `pending` says what each unfinished line waits for."""

    month: Month
    lines: list[Line] = field(default_factory=list)
    reckonings: dict[Month, MonthWorking] = field(default_factory=dict)
    pending: list[str] = field(default_factory=list)


def earliest_open(tx: Transaction, first_day: date) -> Month:
    closed = months.closes(tx)
    return max(closed).plus(1) if closed else Month.of(first_day)


def rates_of(inputs: Inputs, month: Month) -> charges.Charges:
    """The rates that some account pays. A closed month keeps its computed ones."""
    last = last_reckoning(inputs.tx, month)
    billed = charges.billed(inputs, month, charges.computed(inputs, month, last.frozen if last else {}))
    paid = charges.paid(inputs, month)
    return {name: charge for name, charge in billed.items() if name in paid}


def draw_up(inputs: Inputs, month: Month, sinks: Sinks | None = None, account: str | None = None) -> Bill:
    """With `account`, which is quicker, only that account's lines are made."""
    bill, closed = Bill(month), months.closes(inputs.tx)
    for flow_month in [*closed, month] if month.plus(-1) in closed else [month]:
        if reckoning := _reckon_if_moved(inputs, flow_month, sinks, account):
            bill.reckonings[flow_month] = reckoning
            for name, item in unbilled(reckoning, months.billed_for(inputs.tx, flow_month)):
                if account in (None, name):
                    bill.lines.append(Line(month, flow_month, inputs.accounts[name].esco, name, *item[:5]))
                    bill.pending += [f"{name}, {item.item} for {flow_month}: {item.lacks}"] * bool(item.lacks)
    bill.lines.sort(key=lambda line: line[:5])
    return bill


def _reckon_if_moved(
    inputs: Inputs, flow_month: Month, sinks: Sinks | None, account: str | None
) -> MonthWorking | None:
    """A closed month that nothing has touched since it was last reckoned is not worked out again."""
    tx, last = inputs.tx, last_reckoning(inputs.tx, flow_month)
    versions = current_versions(tx, flow_month)
    if last is None or _inputs_moved(tx, flow_month, last.reconciliation.basis.etu_as_of):
        sink = sinks(flow_month) if sinks else None
        reconciliation = reconcile(tx, basis_now(inputs.view, flow_month), flow_month, sink, account)
    elif versions != last.versions:
        reconciliation = last.reconciliation
    else:
        return None
    return reckon(inputs, flow_month, versions, reconciliation, last.frozen if last else {})


def _inputs_moved(tx: Transaction, flow_month: Month, as_of: int) -> bool:
    # A read reaches back before its month, so any earlier change may bear on it.
    earlier = journal.first_change(tx, as_of, _RECONCILED_FROM, date.min, flow_month.last)
    return bool(earlier or journal.first_change(tx, as_of, ["cycle_reads"], flow_month.first, flow_month.last))


def unbilled(reckoning: MonthWorking, billed: list[Line]) -> Iterator[tuple[str, Item]]:
    """What the flow month now comes to, less all that was billed for it."""
    now = {(account, item.item): item for account, found in reckoning.items.items() for item in found}
    owed = dict(now)
    for line in billed:
        item = owed.get((line.account, line.item)) or Item(line.item, ZERO, line.unit, line.rate, ZERO, (), "")
        # While an account's usage is unknown, a charge that has dropped out may yet be due.
        usage = now.get((line.account, "balancing_charge"))
        if usage and usage.quantity is None and (line.account, line.item) not in now:
            item = item._replace(quantity=None, amount=None, lacks=usage.lacks)
        owed[line.account, line.item] = item._replace(
            quantity=None if item.quantity is None else item.quantity - (line.quantity or ZERO),
            amount=None if item.amount is None else item.amount - (line.amount or ZERO),
        )
    return ((account, item) for (account, _), item in owed.items() if not item.is_nothing)


def check_month(month: Month, first_day: date) -> None:
    if month.last < first_day:
        raise GasdayError(f"{month} is before the site's first day, {first_day}")


def bill_of(tx: Transaction, month: Month) -> Bill:
    """Give a closed month's bill as it was stored, or an open month's draft."""
    if month in months.closes(tx):
        return Bill(month, months.lines_of(tx, month))
    return draw_up(Inputs(View(tx)), month)
