"""A month's bill: its own lines, and in the earliest open month the prior-period ones."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from gasday.errors import GasdayError
from gasday.settlement.inputs import Inputs
from gasday.settlement.month import charges
from gasday.settlement.month.frozen import frozen_rates, rerated_at
from gasday.settlement.month.month_working import MonthWorking, current_versions, last_working, work_out_month
from gasday.settlement.month.reconcile import Reconciliation, Sink, footing_now, reconcile
from gasday.store import journal, months
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.billing import unbilled
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Line

_RECONCILED_FROM = ("accounts", "service_points", "rates", "weather", "prices")
Sinks = Callable[[Month], Sink]
"""Called for each flow month that is reconciled afresh, to take its detail."""


@dataclass
class Bill:
    """A month's lines. A draft also has its `workings` by flow month, and says what each `pending` line waits for."""

    month: Month
    lines: list[Line] = field(default_factory=list)
    workings: dict[Month, MonthWorking] = field(default_factory=dict)
    pending: list[str] = field(default_factory=list)


def check_month(month: Month, first_day: date) -> None:
    if month.last < first_day:
        raise GasdayError(f"{month} is before the site's first day, {first_day}")


def earliest_open(tx: Transaction, first_day: date) -> Month:
    closed = months.closes(tx)
    return max(closed).plus(1) if closed else Month.of(first_day)


def rates_of(inputs: Inputs, month: Month) -> charges.MonthlyRates:
    """Give the month's rates that some account pays. A closed month keeps its computed ones, and its rules."""
    if last := last_working(inputs.tx, month):
        inputs = Inputs(inputs.view, last.edition)
    frozen = frozen_rates(inputs, month, last)
    billed = charges.billed(inputs, month, charges.computed(inputs, month, frozen))
    paid = charges.paid(inputs, month)
    return {name: rate for name, rate in billed.items() if name in paid}


def bill_of(tx: Transaction, month: Month) -> Bill:
    """Give a closed month's bill as it was stored, or an open month's draft."""
    if month in months.closes(tx):
        return Bill(month, months.lines_of(tx, month))
    return draw_up(Inputs(View(tx)), month)


def draw_up(
    inputs: Inputs, month: Month, sinks: Sinks | None = None, account: str | None = None, earlier: Bill | None = None
) -> Bill:
    """Draw up an open month's bill. With `account`, which is quicker, only that account's lines are made.

    The reconciliations of an `earlier` draft are used again wherever nothing has touched their inputs.
    """
    bill, closed = Bill(month), months.closes(inputs.tx)
    accounts = inputs.accounts_on(month.last)
    is_earliest_open = month.plus(-1) in closed
    for flow_month in [*closed, month] if is_earliest_open else [month]:
        drafted = earlier.workings.get(flow_month) if earlier else None
        if working := _work_out_if_moved(inputs, flow_month, sinks, account, drafted):
            bill.workings[flow_month] = working
            for name, item in unbilled(working.items, months.billed_for(inputs.tx, flow_month)):
                if account not in (None, name):
                    continue
                esco = accounts[name].esco
                bill.lines.append(
                    Line(month, flow_month, esco, name, item.item, item.quantity, item.unit, item.rate, item.amount)
                )
                if item.pending:
                    bill.pending.append(f"{name}, {item.item} for {flow_month}: {item.pending.because}")
    bill.lines.sort(key=lambda line: (line.flow_month, line.esco, line.account, line.item))
    return bill


def _work_out_if_moved(
    inputs: Inputs, flow_month: Month, sinks: Sinks | None, account: str | None, drafted: MonthWorking | None
) -> MonthWorking | None:
    """Work a flow month out, unless it is closed and nothing has touched it since it last was."""
    tx, last = inputs.tx, last_working(inputs.tx, flow_month)
    versions = current_versions(tx, flow_month)
    if drafted and not _inputs_moved(tx, flow_month, drafted.reconciliation):
        reconciliation = drafted.reconciliation
    elif last is None or _inputs_moved(tx, flow_month, last.reconciliation):
        sink = sinks(flow_month) if sinks else None
        reconciliation = reconcile(tx, footing_now(inputs, flow_month), flow_month, sink, account)
    elif versions != last.versions or rerated_at(inputs, flow_month, last):
        reconciliation = last.reconciliation
    else:
        return None
    return work_out_month(inputs, flow_month, versions, reconciliation, frozen_rates(inputs, flow_month, last))


def _inputs_moved(tx: Transaction, flow_month: Month, reconciliation: Reconciliation) -> bool:
    as_of = reconciliation.footing.etu_as_of
    # A read reaches back before its month, so any earlier change may bear on it.
    earlier = journal.first_change(tx, as_of, _RECONCILED_FROM, date.min, flow_month.last)
    return bool(earlier or journal.first_change(tx, as_of, ["cycle_reads"], flow_month.first, flow_month.last))
