"""The answer to a dispute about one account's month."""

from datetime import date

from gasday.errors import GasdayError
from gasday.reports.explain.explanation import Explanation
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import draw_up
from gasday.settlement.month.month_working import MonthWorking, figures_at, stored_reckonings
from gasday.settlement.month.reconcile import Basis, Detail, Reconciliation, daily_rates, reconcile
from gasday.settlement.working import Working
from gasday.store import months
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.charges import BALANCING
from gasday.tariff.figures import Line
from gasday.tariff.numbers import plain, unscaled
from gasday.tariff.reconciliation import AMOUNT_PLACES, ROLLING_DAYS
from gasday.tariff.units import as_dt
from gasday.tariff.words import NIAGARA, SOUTH_POINT, Account
from gasday.wording import eastern

_DAY_COLUMNS = (
    "gas_day",
    "usage_dt",
    "negative_csc_dt",
    "cashout_option",
    "cashout_amount",
    "sc3_early_dt",
    "sc3_late_dt",
    "basis",
)
_MOST_READS = 50


def explain_month(tx: Transaction, month: Month, account: Account, all_points: bool) -> list[str]:
    out, name = Explanation(tx), account.account
    if close := months.closes(tx).get(month):
        lines = months.lines_of(tx, month)
        reckonings = {
            flow: stored_reckonings(tx, flow)[month] for flow in {month, *(line.flow_month for line in lines)}
        }
    else:
        bill = draw_up(Inputs(View(tx)), month, account=name)
        lines, reckonings = bill.lines, bill.reckonings
    state = f"closed {eastern(close.closed_at)} by {close.actor}" if close else "a draft"
    if not (lines := [line for line in lines if line.account == name]):
        raise GasdayError(f"{name} has no lines in {month}")
    out.heading(f"{name} ({account.esco}, {account.service}), {month}, {state}")
    _lines(out, lines)
    for flow_month in sorted({line.flow_month for line in lines}, reverse=True):
        reckoning = reckonings[flow_month]
        out.heading(f"What {flow_month} {'comes' if flow_month == month else 'now comes'} to")
        _items(out, reckoning, account)
        if others := [
            line for line in months.billed_for(tx, flow_month) if line.account == name and line.month != month
        ]:
            out.heading(
                f"Billed for {flow_month} in other months. A prior-period line is the whole, less the earlier ones"
            )
            _lines(out, others)
        _days(out, tx, flow_month, reckoning, name)
        if name in reckoning.reconciliation.accounts:
            _reads(out, tx, flow_month, reckoning.reconciliation, name, all_points)
    return out.lines


def _lines(out: Explanation, lines: list[Line]) -> None:
    out.table(("month", "flow_month", *Line._fields[4:]), [(*line[:2], *line[4:]) for line in lines])


def _items(out: Explanation, reckoning: MonthWorking, account: Account) -> None:
    for item in reckoning.items.get(account.account, []):
        out.say("", f"{item.item}:" + f" pending, because {item.lacks}" * bool(item.lacks))
        if charge := reckoning.billed.get(BALANCING[account.service] if item.item == "balancing_charge" else item.item):
            out.sources(charge.working.sources)
            out.steps(charge.working.steps)
        out.steps(item.steps)


def _days(out: Explanation, tx: Transaction, flow_month: Month, reckoning: MonthWorking, name: str) -> None:
    out.heading(f"The days of {flow_month}. `gasday explain DAY {name} --version N` explains each")
    rows = [
        (*(getattr(figures, column) for column in _DAY_COLUMNS), version)
        for figures, version, _ in figures_at(tx, reckoning.versions)
        if figures.account == name
    ]
    out.table((*_DAY_COLUMNS, "version"), rows)


def _reads(out: Explanation, tx: Transaction, month: Month, done: Reconciliation, name: str, all_points: bool) -> None:
    count = done.accounts[name].reads
    out.heading(f"The cycle reads booked in {month}    [leaf 127.42 §8]")
    out.say("Each read is spread over its days by ETU. A day's share less its ETU is priced at that day's rate.")
    if count > _MOST_READS and not all_points:
        out.say(f"There are {count:,}: --points lists them, and so does the package's reconciliation.csv.")
    else:
        details: list[Detail] = []
        reconcile(tx, done.basis, month, details.extend, name)
        columns = (
            "service_point",
            "read",
            "first_day",
            "last_day",
            "etu_dt",
            "adjustment_dt",
            "unrounded_amount",
            "from",
        )
        out.table(columns, [_read(out, detail) for detail in details])
    _daily_rates(out, tx, done.basis, month)


def _read(out: Explanation, detail: Detail) -> tuple[object, ...]:
    read, _, first, last, _, etu, adjustment, amount = detail
    return (
        read.service_point,
        f"{read.quantity} {read.unit}, {read.quality}",
        *map(date.fromordinal, (first, last)),
        *(None if btu is None else as_dt(btu) for btu in (etu, adjustment)),
        None if amount is None else unscaled(amount, AMOUNT_PLACES),
        out.place(read.import_id, read.line),
    )


def _daily_rates(out: Explanation, tx: Transaction, basis: Basis, month: Month) -> None:
    if (rates := daily_rates(tx, basis, month)) is None:
        return
    out.heading(
        f"A day's price is the mean of the two midpoints with transport; its rate, of the {ROLLING_DAYS} prices before"
    )
    rows, used, book = [], Working(), Inputs(View(tx, basis.as_of)).rates
    for day in sorted(rates.prices.keys() | rates.rates.keys()):
        found = [rates.market.price(index, "midpoint", day) for index in (NIAGARA, SOUTH_POINT)]
        found.append(rates.market.hdd(day) if day in rates.hdds else None)
        values = [each and plain(each.value) + f" (of {each.day})" * (each.day != day) for each in found]
        origins = "; ".join(out.place(each.import_id, each.line) for each in found if each)
        price = rates.prices.get(day)
        rows.append((day, *values, None if price is None else plain(price), rates.rates.get(day), origins))
        for name in ("mendon_transport", "caledonia_transport", *["heat_content"] * (day >= month.first)):
            used.rate(book, name, day)
    out.table(("day", NIAGARA, SOUTH_POINT, "hdd", "price", "rate", "from"), rows)
    out.sources(used.sources)
