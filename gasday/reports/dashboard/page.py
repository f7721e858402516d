"""One self-contained HTML page."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from gasday.reports import listings
from gasday.reports.dashboard import charts
from gasday.reports.dashboard.charts import Bar, Flow, FlowChart
from gasday.reports.status.screen import facts, span
from gasday.reports.status.today import confirmed_at, live_deliveries, today
from gasday.settings.site import Settings
from gasday.settlement import storage
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import bill_of
from gasday.store import days
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff import calendar
from gasday.tariff.calendar import Month, deadline, minutes_between
from gasday.tariff.figures import Figures, Line
from gasday.tariff.numbers import ZERO, rounded
from gasday.tariff.words import HELD
from gasday.wording import eastern

_DAYS = 30
_MOST_EXCEPTIONS = 30
_ITEMS = {
    "Cashout": ("negative_csc_cashout",),
    "Reconciliation": ("reconciliation",),
    "Balancing": ("balancing_charge",),
    "Transition": ("transition_cost", "transition_surcharge"),
}


class _Esco(NamedTuple):
    name: str
    chart: FlowChart
    negative_days: int


def page(tx: Transaction, settings: Settings, now: datetime) -> str:
    state, settled = today(tx, settings, now), days.settled_range(tx)
    last = min(state.gas_day, settled[1]) if settled else state.gas_day
    shown = list(calendar.days(max(min(settings.first_day, last), last - timedelta(_DAYS - 1)), last))
    month = Month.of(max(last, settings.first_day))
    lines = bill_of(tx, month).lines
    open_exceptions = list(listings.exception_rows(tx, only_open=True, kind=None))
    environment = Environment(
        loader=PackageLoader("gasday.reports.dashboard"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {"eastern": eastern, "dt": lambda value: "" if value is None else f"{rounded(value, 0):,}"}
    return environment.get_template("dashboard.html").render(
        today=state,
        facts=facts(state),
        shown=shown,
        charts=charts,
        margins=list(_margins(tx, settings, shown, now)),
        escos=list(_escos([stored.figures for stored in days.figures(tx, shown[0], last)], shown)),
        month=month,
        headings=list(_ITEMS),
        amounts={
            esco: _amounts([line for line in lines if line.esco == esco])
            for esco in sorted({line.esco for line in lines})
        },
        totals=_amounts(lines),
        tallies=storage.tallies(Inputs(View(tx)), last),
        exceptions=open_exceptions[:_MOST_EXCEPTIONS],
        more_exceptions=max(0, len(open_exceptions) - _MOST_EXCEPTIONS),
    )


def _margins(tx: Transaction, settings: Settings, shown: list[date], now: datetime) -> Iterator[Bar]:
    deliveries = live_deliveries(tx, settings, shown[0], shown[-1])
    for at, day in enumerate(shown):
        confirmed = confirmed_at(deliveries.get(day, []))
        minutes = minutes_between(confirmed or now, deadline(day))
        if confirmed:
            label = f"{day}: confirmed {span(minutes)} {'before' if minutes >= 0 else 'after'} the deadline"
            yield charts.margin_bar(at, len(shown), minutes, "early" if minutes >= 0 else "late", label)
        else:
            late = minutes < 0 and day in deliveries
            yield charts.margin_bar(at, len(shown), minutes * late, "late" if late else "none", f"{day}: not confirmed")


def _escos(figures: list[Figures], shown: list[date]) -> Iterator[_Esco]:
    by_esco: dict[str, dict[date, list[Figures]]] = {}
    for each in figures:
        by_esco.setdefault(each.esco, {}).setdefault(each.gas_day, []).append(each)
    for name, by_day in sorted(by_esco.items()):
        flows = [_flow(day, by_day.get(day, [])) for day in shown]
        yield _Esco(name, charts.flow_chart(flows), sum(flow.negative_csc for flow in flows))


def _flow(day: date, accounts: list[Figures]) -> Flow:
    if not accounts or any(each.basis == HELD for each in accounts):
        return Flow(day, None, None, False)
    usage = sum((each.adjusted_usage_dt or ZERO for each in accounts), ZERO)
    return Flow(
        day, usage, sum((each.delivered_dt for each in accounts), ZERO), any(each.negative_csc_dt for each in accounts)
    )


def _amounts(lines: list[Line]) -> list[str]:
    by_item = [[line.amount for line in lines if line.item in items] for items in _ITEMS.values()]
    return [_dollars(amounts) for amounts in ([line.amount for line in lines], *by_item)]


def _dollars(amounts: list[Decimal | None]) -> str:
    if None in amounts or not amounts:
        return "pending" if amounts else ""
    total = sum(filter(None, amounts), ZERO)
    return f"{'−' * (total < 0)}${abs(total):,.2f}"
