"""The geometry of the dashboard's charts, in whole units of their view boxes."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

WIDTH, HEIGHT = 600, 160
_GAP = 2
_SMALLEST_BAR = 4
# The gas day closes seven hours before the deadline, so no margin is greater.
WIDEST_MARGIN, LATEST_SHOWN = 7 * 60, -2 * 60
DEADLINE_Y = HEIGHT * WIDEST_MARGIN // (WIDEST_MARGIN - LATEST_SHOWN)


class Bar(NamedTuple):
    x: int
    y: int
    width: int
    height: int
    style: str
    label: str


def _column(at: int, count: int) -> tuple[int, int]:
    left, right = WIDTH * at // count, WIDTH * (at + 1) // count
    return left + _GAP, right - left - 2 * _GAP


def margin_bar(at: int, count: int, minutes: int, style: str, label: str) -> Bar:
    """Up from the deadline for time to spare, and down for time late."""
    shown = max(LATEST_SHOWN, min(WIDEST_MARGIN, minutes))
    height = max(_SMALLEST_BAR, abs(shown) * DEADLINE_Y // WIDEST_MARGIN)
    x, width = _column(at, count)
    return Bar(x, DEADLINE_Y - height if minutes >= 0 else DEADLINE_Y, width, height, style, label)


class Flow(NamedTuple):
    """An ESCO's gas day. The quantities are None if any of its accounts is held."""

    day: date
    usage: Decimal | None
    delivered: Decimal | None
    negative_csc: bool


class FlowChart(NamedTuple):
    top: int
    bars: list[Bar]
    usage_path: str


def flow_chart(flows: Sequence[Flow]) -> FlowChart:
    """Deliveries as bars, and usage as a stepped line over them."""
    top = max(int(value or 0) for flow in flows for value in (flow.usage, flow.delivered)) + 1
    bars, path, pen = [], [], "M"
    for at, (day, usage, delivered, negative) in enumerate(flows):
        x, width = _column(at, len(flows))
        if usage is None or delivered is None:
            bars.append(Bar(x, HEIGHT - _SMALLEST_BAR, width, _SMALLEST_BAR, "none", f"{day}: no figures"))
            pen = "M"
            continue
        height = int(delivered * (HEIGHT - 4) / top)
        label = f"{day}: used {usage:,.0f} Dt, delivered {delivered:,.0f} Dt" + ", negative CSC" * negative
        bars.append(Bar(x, HEIGHT - height, width, height, "negative" if negative else "delivered", label))
        path.append(f"{pen}{x - _GAP} {HEIGHT - int(usage * (HEIGHT - 4) / top)}h{width + 2 * _GAP}")
        pen = "L"
    return FlowChart(top, bars, "".join(path))
