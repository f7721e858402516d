"""The answer to a dispute about one account's month."""

from gasday.errors import GasdayError
from gasday.reports.explain.cycle_reads import explain_reads
from gasday.reports.explain.explanation import Explanation
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import draw_up
from gasday.settlement.month.month_working import MonthWorking, figures_at, stored_workings
from gasday.store import months
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff import rulebook
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Line
from gasday.tariff.words import Account
from gasday.wording import eastern

_LINE_COLUMNS = ("month", "flow_month", "item", "quantity", "unit", "rate", "amount")
_DAY_COLUMNS = (
    *("gas_day", "usage_dt", "negative_csc_dt", "cashout_option", "cashout_amount"),
    *("sc3_early_dt", "sc3_late_dt", "basis"),
)


def explain_month(out: Explanation, tx: Transaction, month: Month, account: Account, all_points: bool) -> None:
    """Explain the account's lines of the month, and each flow month that they are for."""
    audience, name = out.audience, account.account
    if close := months.closes(tx).get(month):
        by_whom = f" by {close.actor}" if audience.is_company else ""
        state, lines = f"closed {eastern(close.closed_at)}{by_whom}", months.lines_of(tx, month)
        workings = {flow: stored_workings(tx, flow)[month] for flow in {line.flow_month for line in lines}}
    else:
        bill = draw_up(Inputs(View(tx)), month, account=name)
        state, lines, workings = "a draft", bill.lines, bill.workings
    if not (lines := [line for line in lines if line.account == name and audience.is_named(line.esco)]):
        for_whom = "" if audience.is_company else f" for {audience.esco}"
        raise GasdayError(f"{name} has no lines in {month}{for_whom}")
    out.heading(f"{name} ({lines[0].esco}, {account.service}), {month}, {state}")
    _lines(out, lines)
    for flow_month in sorted({line.flow_month for line in lines}, reverse=True):
        if not audience.owns(name, flow_month.last):
            out.heading(f"{flow_month} ended with the account under another ESCO, so its working is not shown")
            continue
        working = workings[flow_month]
        out.heading(f"What {flow_month} {'comes' if flow_month == month else 'now comes'} to")
        _items(out, flow_month, working, account)
        billed = [line for line in months.billed_for(tx, flow_month) if line.account == name and line.month != month]
        if billed:
            out.heading(
                f"Billed for {flow_month} in other months. A prior-period line is the whole, less the earlier ones"
            )
            _lines(out, own := [line for line in billed if audience.is_named(line.esco)])
            if len(own) < len(billed):
                out.say("Lines that were billed to another ESCO are not shown.")
        _days(out, tx, flow_month, working, name)
        if name in working.reconciliation.accounts:
            explain_reads(out, tx, flow_month, working.reconciliation, name, all_points)


def _lines(out: Explanation, lines: list[Line]) -> None:
    out.table([{column: getattr(line, column) for column in _LINE_COLUMNS} for line in lines])


def _items(out: Explanation, flow_month: Month, working: MonthWorking, account: Account) -> None:
    rules = rulebook.rules_on(flow_month.first, working.edition)
    rates = {each.item: working.billed.get(each.name) for each in rules.charges if account.service in each.services}
    for item in working.items.get(account.account, []):
        state = ""
        if item.pending:
            # A rate may wait for another ESCO's points, and the reason then names their account.
            state = f" pending, because {item.pending.because}" if out.audience.is_company else " pending"
        out.say("", f"{item.item}:{state}")
        if rate := rates.get(item.item):
            out.sources(rate.working.sources)
            out.steps(rate.working.steps, rulebook.rules_on(flow_month.first, rate.working.edition))
        out.steps(item.steps, rules)


def _days(out: Explanation, tx: Transaction, flow_month: Month, working: MonthWorking, name: str) -> None:
    out.heading(f"The days of {flow_month}. `gasday explain DAY {name} --version N` explains each")
    every = [stored for stored in figures_at(tx, working.versions) if stored.figures.account == name]
    own = [stored for stored in every if out.audience.sees(stored.figures)]
    out.table(
        [
            {column: getattr(stored.figures, column) for column in _DAY_COLUMNS} | {"version": stored.version}
            for stored in own
        ]
    )
    if len(own) < len(every):
        out.say("The sums above also count the account's days under another ESCO, which are not shown.")
