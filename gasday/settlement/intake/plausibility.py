"""Prices and rates that are allowed, but more likely a slip than true."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from gasday.feeds.findings import Findings
from gasday.feeds.rows.keyed import Row
from gasday.settlement import kinds
from gasday.store import keyed
from gasday.store.journal import View
from gasday.tariff.calendar import DAY
from gasday.tariff.market import PRICE_CARRIES_DAYS, latest

_USUAL = {
    "factor_of_adjustment": (Decimal("0.95"), Decimal("1.1")),
    "heat_content": (Decimal(900), Decimal(1200)),
    "tolerance_band": (Decimal(0), Decimal("0.5")),
}
_USUAL_PRICE = (Decimal("0.25"), Decimal(50))
_PRICE_JUMP = 5


def check(view: View, feed: str, changed: Sequence[Row], findings: Findings) -> None:
    if feed == "rates":
        for (name, _), (_, value, _), line in changed:
            low, high = _USUAL.get(name, (value, value))
            if not low <= value <= high:
                findings.warn(line, f"{name} is usually from {low} to {high}", "value", value, kinds.IMPLAUSIBLE)
    elif feed == "prices" and changed:
        _check_prices(view, changed, findings)


def _check_prices(view: View, changed: Sequence[Row], findings: Findings) -> None:
    days = [row.key[0] for row in changed]
    series = keyed.daily_values(view, "prices", min(days) - timedelta(PRICE_CARRIES_DAYS + 1), max(days))
    low, high = _USUAL_PRICE
    # A row that covers many days is looked at once, on its first.
    for (day, index, kind), (value,), line in {(row.line, row.key[1:]): row for row in reversed(changed)}.values():
        before = latest(series[index, kind], day - DAY, PRICE_CARRIES_DAYS)
        if not low <= value <= high:
            cause = f"{index} is usually from ${low} to ${high} per Dt"
        elif before and low <= before.value <= high and max(value / before.value, before.value / value) >= _PRICE_JUMP:
            cause = f"{index} was {before.value} on {before.day}"
        else:
            continue
        findings.warn(line, f"{cause}, so this price for {day} is implausible", kind, value, kinds.IMPLAUSIBLE)
