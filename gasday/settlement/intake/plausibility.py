"""Prices and rates that are allowed, but more likely a slip than true."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from gasday.feeds.declaration import Record
from gasday.feeds.findings import Findings
from gasday.settlement import kinds
from gasday.store import feed_rows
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


def check(view: View, feed: str, changed: Sequence[Record], findings: Findings) -> None:
    if feed == "rates":
        for rate in changed:
            name, value, line = rate["name"], rate["value"], rate["line"]
            low, high = _USUAL.get(name, (value, value))
            if not low <= value <= high:
                findings.warn(line, f"{name} is usually from {low} to {high}", "value", value, kinds.IMPLAUSIBLE)
    elif feed == "prices" and changed:
        _check_prices(view, changed, findings)


def _check_prices(view: View, changed: Sequence[Record], findings: Findings) -> None:
    days = [row["gas_day"] for row in changed]
    series = feed_rows.prices(view, min(days) - timedelta(PRICE_CARRIES_DAYS + 1), max(days))
    low, high = _USUAL_PRICE
    # A row that covers many days is looked at once, on its first.
    for row in {(row["line"], row["price_index"], row["kind"]): row for row in reversed(changed)}.values():
        day, index, kind, value, line = (row[name] for name in ("gas_day", "price_index", "kind", "value", "line"))
        before = latest(series[index, kind], day - DAY, PRICE_CARRIES_DAYS)
        if not low <= value <= high:
            cause = f"{index} is usually from ${low} to ${high} per Dt"
        elif before and low <= before.value <= high and max(value / before.value, before.value / value) >= _PRICE_JUMP:
            cause = f"{index} was {before.value} on {before.day}"
        else:
            continue
        findings.warn(line, f"{cause}, so this price for {day} is implausible", kind, value, kinds.IMPLAUSIBLE)
