"""One self-contained HTML page."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from gasday.reports import dti, listings
from gasday.reports.dashboard import charts
from gasday.reports.dashboard.charts import Bar, Flow, FlowChart
from gasday.reports.dashboard.drift_table import MARKED_BEYOND, DriftTable, drift_table
from gasday.reports.status.screen import facts, margin_in_words
from gasday.reports.status.today import today
from gasday.reports.status.verdict import AT_RISK, NEEDS_A_LOOK, SAFE, verdict
from gasday.settings.site import Settings
from gasday.settlement import storage
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import bill_of
from gasday.store import days, outbox
from gasday.store.journal import View
from gasday.store.tables.outbox import WAIVED, Delivery
from gasday.store.transaction import Transaction
from gasday.tariff import calendar, rulebook
from gasday.tariff.billing import CASHOUT_ITEM, RECONCILIATION_ITEM, total_of
from gasday.tariff.calendar import Month, deadline, minutes_between
from gasday.tariff.figures import Figures, Line
from gasday.tariff.numbers import ZERO, rounded
from gasday.tariff.words import HELD
from gasday.wording import eastern

REFRESH_SECONDS = 60
_DAYS = 30
_STYLES = {SAFE: "good", NEEDS_A_LOOK: "look", AT_RISK: "bad"}
_MOST_EXCEPTIONS = 30


class _Esco(NamedTuple):
    name: str
    chart: FlowChart
    negative_days: int


def page(tx: Transaction, settings: Settings, now: datetime, drift: DriftTable | None = None) -> str:
    """Draw the dashboard. It has no script and fetches nothing, so it can be mailed or kept.

    Give `drift` to spare working it out again.
    """
    state, settled = today(tx, settings, now), days.settled_range(tx)
    last = min(state.gas_day, settled.last) if settled else state.gas_day
    shown = list(calendar.days(max(min(settings.first_day, last), last - timedelta(_DAYS - 1)), last))
    month = Month.of(max(last, settings.first_day))
    lines = bill_of(tx, month).lines
    headings = _headings(month, lines)
    open_exceptions = list(listings.exception_rows(tx, only_open=True, kind=None))
    judged, report = verdict(state), outbox.latest_report(tx, last)
    environment = Environment(
        loader=PackageLoader("gasday.reports.dashboard"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {"eastern": eastern, "dt": lambda value: "" if value is None else f"{rounded(value, 0):,}"}
    return environment.get_template("dashboard.html").render(
        today=state,
        verdict=judged,
        verdict_style=_STYLES[judged.level],
        refresh_seconds=REFRESH_SECONDS,
        facts=facts(state),
        report=report,
        report_rows=outbox.rows_of(report) if report else [],
        copies=_latest_copies(tx, last),
        shown=shown,
        charts=charts,
        margins=list(_margins(tx, settings, shown, now)),
        escos=list(_escos([stored.figures for stored in days.figures(tx, shown[0], last)], shown)),
        month=month,
        headings=list(headings.values()),
        amounts={
            esco: _amounts([line for line in lines if line.esco == esco], headings)
            for esco in sorted({line.esco for line in lines})
        },
        totals=_amounts(lines, headings),
        drift=drift or drift_table(tx, now),
        marked_beyond=MARKED_BEYOND,
        tallies=storage.tallies(Inputs(View(tx)), last),
        exceptions=open_exceptions[:_MOST_EXCEPTIONS],
        more_exceptions=max(0, len(open_exceptions) - _MOST_EXCEPTIONS),
    )


def _latest_copies(tx: Transaction, day: date) -> list[Delivery]:
    """Give each destination's latest copy of the day, or of a later one if it takes forecasts."""
    return list({copy.destination: copy for copy in outbox.deliveries(tx, day, date.max, content=None)}.values())


def _margins(tx: Transaction, settings: Settings, shown: list[date], now: datetime) -> Iterator[Bar]:
    copies = dti.due_copies(tx, settings.destinations, min(shown), max(shown))
    for place, day in enumerate(shown):
        last = dti.last_to_be_done(copies.get(day, []))
        if last and last.state == WAIVED:
            minutes, style, label = 0, "none", "waived"
        elif last and last.confirmed_at:
            minutes = minutes_between(last.confirmed_at, deadline(day))
            style, label = "early" if minutes >= 0 else "late", f"confirmed {margin_in_words(minutes)}"
        elif day in copies and now > deadline(day):
            minutes, style, label = minutes_between(now, deadline(day)), "late", "not confirmed"
        else:
            minutes, style, label = 0, "none", "not confirmed"
        yield charts.margin_bar(place, len(shown), minutes, style, f"{day}: {label}")


def _escos(figures: list[Figures], shown: list[date]) -> Iterator[_Esco]:
    by_esco: dict[str, dict[date, list[Figures]]] = {}
    for each in figures:
        by_esco.setdefault(each.esco, {}).setdefault(each.gas_day, []).append(each)
    for name, by_day in sorted(by_esco.items()):
        flows = [_flow(day, by_day.get(day, [])) for day in shown]
        yield _Esco(name, charts.flow_chart(flows), sum(1 for flow in flows if flow.has_negative_csc))


def _flow(day: date, accounts: list[Figures]) -> Flow:
    if not accounts or any(each.basis == HELD for each in accounts):
        return Flow(day)
    usage = sum((each.adjusted_usage_dt or ZERO for each in accounts), ZERO)
    delivered = sum((each.delivered_dt for each in accounts), ZERO)
    return Flow(day, usage, delivered, has_negative_csc=any(each.negative_csc_dt for each in accounts))


def _headings(month: Month, lines: list[Line]) -> dict[str, str]:
    """Give the heading of each item of the month's bill. A prior-period line may be of a charge that has ended."""
    in_force = [rulebook.rules_on(each.first) for each in sorted({month, *(line.flow_month for line in lines)})]
    charges = {charge.item: charge.title for rules in in_force for charge in rules.charges}
    return {CASHOUT_ITEM: "Cashout", RECONCILIATION_ITEM: "Reconciliation"} | charges


def _amounts(lines: list[Line], items: Iterable[str]) -> list[str]:
    by_item = [[line for line in lines if line.item == item] for item in items]
    return [_dollars(some) for some in (lines, *by_item)]


def _dollars(lines: list[Line]) -> str:
    if not lines:
        return ""
    if (total := total_of(lines)) is None:
        return "pending"
    return f"−${-total:,.2f}" if total < 0 else f"${total:,.2f}"
