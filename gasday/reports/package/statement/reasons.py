"""Why a prior-period line arose. It is told from the figures, and never from an operator's words or a file's name."""

from collections.abc import Iterator

from gasday.reports.audience import Audience
from gasday.reports.day_changes import MOST_SHOWN, Change, changed_figures, changed_inputs
from gasday.reports.package.statement.flow_month import FlowMonth
from gasday.reports.package.statement.workbook import DATE, Column
from gasday.reports.tables import Row, text
from gasday.store.days import StoredFigures
from gasday.tariff.charges import Charge
from gasday.tariff.rates import RATE_UNITS

COLUMNS = (
    Column("flow_month", "Flow month", width=10),
    Column("account", "Account"),
    Column("gas_day", "Gas day", DATE),
    Column("why", "What changed since it was billed"),
    Column("was", "Was"),
    Column("now", "Is now"),
)
NOTES = ("A prior-period line is what that month now comes to, less all that was billed for it before.",)
NOT_ITS_MONTH = "The month ended with the account under another ESCO, whose days and reads cannot be shown"
NOT_ITS_DAYS = "Something changed on days when the account was another ESCO's"
_BILLED_FROM = {
    "usage_dt": "So the day's usage (Dt) changed",
    "negative_csc_dt": "So the day's negative CSC (Dt) changed",
    "cashout_amount": "So the day's cashout ($) changed",
    "sc3_early_dt": "So the day's early class 3 usage (Dt) changed",
    "sc3_late_dt": "So the day's late class 3 usage (Dt) changed",
}


def of_days(flow: FlowMonth, account: str, audience: Audience) -> Iterator[Row]:
    """Give what changed on each of the account's days whose billed figures moved."""
    billed, now = (
        {stored.figures.gas_day: stored for stored in days.get(account, [])} for days in (flow.billed_days, flow.days)
    )
    for day in sorted(billed.keys() | now.keys()):
        before, after = billed.get(day), now.get(day)
        if not audience.owns(account, day):
            continue
        if before and after:
            yield from ({"gas_day": day} | row for row in _of_a_day(flow, before, after, audience))
        else:
            yield {"gas_day": day, "why": f"The account {'now has' if after else 'no longer has'} figures on this day"}


def _of_a_day(
    flow: FlowMonth, before: StoredFigures, after: StoredFigures, audience: Audience
) -> Iterator[dict[str, object]]:
    moved = [change for change in changed_figures(before.figures, after.figures) if change.name in _BILLED_FROM]
    if not moved:
        return
    inputs = [each for each in changed_inputs(flow.tx, before, after, audience) if _is_a_cause(each, before, after)]
    for change in inputs[:MOST_SHOWN]:
        subject = f"The read of {change.name}" if change.name.startswith("point ") else f"The input {change.name}"
        yield _row(f"{subject} changed", change)
    if len(inputs) > MOST_SHOWN:
        yield {"why": f"{len(inputs) - MOST_SHOWN:,} more reads or inputs changed"}
    if not inputs:
        yield {"why": "The account's points, their factors or their estimates changed"}
    yield from (_row(_BILLED_FROM[change.name], change) for change in moved)


def _is_a_cause(change: Change, before: StoredFigures, after: StoredFigures) -> bool:
    """Tell an input that changed from one that the day merely began or ceased to need."""
    if change.name in RATE_UNITS or change.name.endswith("_low"):
        return bool(change.was and change.now)
    if change.name == "penalty":
        return bool(before.figures.negative_csc_dt and after.figures.negative_csc_dt)
    return change.name != "dti_contract"


def _row(why: str, change: Change) -> dict[str, object]:
    return {"why": why, "was": change.was or "none", "now": change.now or "none"}


def of_rate(flow: FlowMonth, charge: Charge) -> Iterator[Row]:
    before = flow.billed.billed.get(charge.name) if flow.billed else None
    after = flow.working.billed.get(charge.name)
    was, now = (rate.per_therm if rate else None for rate in (before, after))
    if was != now:
        how = "was filed at another value" if after and after.filed else "was worked out afresh"
        yield _row(f"The rate {charge.name} {how}", Change(charge.name, text(was), text(now)))
