"""Prices and rates that are allowed, but more likely a slip than true."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from gasday.feeds.declaration import Record
from gasday.feeds.findings import Findings
from gasday.settlement import kinds
from gasday.store import feed_rows
from gasday.store.journal import View
from gasday.tariff.calendar import DAY
from gasday.tariff.market import PRICE_CARRIES_DAYS, Observation, latest
from gasday.tariff.numbers import plain

_USUAL = {
    "factor_of_adjustment": (Decimal("0.95"), Decimal("1.1")),
    "heat_content": (Decimal(900), Decimal(1200)),
    "tolerance_band": (Decimal(0), Decimal("0.5")),
}
_USUAL_PRICE = (Decimal("0.25"), Decimal(50))
_PRICE_JUMP = 5


def check(view: View, feed: str, changed: Sequence[Record], findings: Findings) -> None:
    """Warn of the implausible rows among those that have just been stored."""
    if feed == "rates":
        _check_rates(changed, findings)
    elif feed == "prices":
        _check_prices(view, changed, findings)


def _check_rates(changed: Sequence[Record], findings: Findings) -> None:
    for rate in changed:
        name, value = rate["name"], rate["value"]
        low, high = _USUAL.get(name, (value, value))
        if not low <= value <= high:
            findings.warn(
                rate["line"], f"{name} is usually from {low} to {high}", "value", plain(value), kinds.IMPLAUSIBLE
            )


def _check_prices(view: View, changed: Sequence[Record], findings: Findings) -> None:
    days = [row["gas_day"] for row in changed]
    series = feed_rows.prices(view, min(days) - timedelta(PRICE_CARRIES_DAYS + 1), max(days))
    # A row that covers many days is looked at once, on its first.
    for row in {(row["line"], row["price_index"], row["kind"]): row for row in reversed(changed)}.values():
        index, kind = row["price_index"], row["kind"]
        before = latest(series[index, kind], row["gas_day"] - DAY, PRICE_CARRIES_DAYS)
        if cause := why_implausible(index, row["gas_day"], row["value"], before):
            findings.warn(row["line"], cause, kind, plain(row["value"]), kinds.IMPLAUSIBLE)


def why_implausible(index: str, day: date, price: Decimal, before: Observation | None) -> str | None:
    """Say why a price is hard to believe, if it is. `before` is the price of the day before."""
    low, high = _USUAL_PRICE
    if not low <= price <= high:
        cause = f"{index} is usually from ${low} to ${high} per Dt"
    elif before and low <= before.value <= high and max(price / before.value, before.value / price) >= _PRICE_JUMP:
        cause = f"{index} was {before.value} on {before.day}"
    else:
        return None
    return f"{cause}, so this price for {day} is implausible"
