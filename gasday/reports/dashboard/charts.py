"""The geometry of the dashboard's charts, in whole units of their view boxes."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

WIDTH, HEIGHT = 600, 160
_GAP = 2
_SMALLEST_BAR = 4
# The gas day closes seven hours before the deadline, so no margin is greater.
_MOST_HOURS_EARLY, _MOST_HOURS_LATE = 7, 2
DEADLINE_Y = HEIGHT * _MOST_HOURS_EARLY // (_MOST_HOURS_EARLY + _MOST_HOURS_LATE)
_ROUND_NUMBERS = (10, 12, 16, 20, 24, 30, 40, 50, 60, 80)


class Bar(NamedTuple):
    x: int
    y: int
    width: int
    height: int
    style: str
    label: str


class AxisMark(NamedTuple):
    """A mark on the vertical axis."""

    y: int
    label: str


MARGIN_TICKS = [
    AxisMark(DEADLINE_Y - hours * DEADLINE_Y // _MOST_HOURS_EARLY, f"{hours} h".replace("-", "−"))
    for hours in (6, 4, 2, 0, -2)
]


def _column(place: int, count: int) -> tuple[int, int]:
    """Give the left edge and the width of one of `count` bars."""
    left, right = WIDTH * place // count, WIDTH * (place + 1) // count
    return left + _GAP, right - left - 2 * _GAP


def margin_bar(place: int, count: int, minutes: int, style: str, label: str) -> Bar:
    """Draw a bar up from the deadline for time to spare, and down for time late."""
    shown = max(-60 * _MOST_HOURS_LATE, min(60 * _MOST_HOURS_EARLY, minutes))
    height = max(_SMALLEST_BAR, abs(shown) * DEADLINE_Y // (60 * _MOST_HOURS_EARLY))
    x, width = _column(place, count)
    return Bar(x, DEADLINE_Y - height if minutes >= 0 else DEADLINE_Y, width, height, style, label)


class Flow(NamedTuple):
    """An ESCO's gas day. The quantities are None if any of its accounts is held."""

    day: date
    usage: Decimal | None = None
    delivered: Decimal | None = None
    has_negative_csc: bool = False


class FlowChart(NamedTuple):
    ticks: list[AxisMark]
    bars: list[Bar]
    usage_path: str


def flow_chart(flows: Sequence[Flow]) -> FlowChart:
    """Draw deliveries as bars, and usage as a stepped line over them."""
    top = _round_number_above(max(value or Decimal(0) for flow in flows for value in (flow.usage, flow.delivered)))
    bars, path, is_joined = [], [], False
    for place, flow in enumerate(flows):
        x, width = _column(place, len(flows))
        if flow.usage is None or flow.delivered is None:
            bars.append(Bar(x, HEIGHT - _SMALLEST_BAR, width, _SMALLEST_BAR, "none", f"{flow.day}: no figures"))
            is_joined = False
            continue
        height, style = int(flow.delivered * HEIGHT / top), "delivered"
        label = f"{flow.day}: used {flow.usage:,.0f} Dt, delivered {flow.delivered:,.0f} Dt"
        if flow.has_negative_csc:
            style, label = "negative", f"{label}, negative CSC"
        bars.append(Bar(x, HEIGHT - height, width, height, style, label))
        path.append(
            f"{'L' if is_joined else 'M'}{x - _GAP} {HEIGHT - int(flow.usage * HEIGHT / top)}h{width + 2 * _GAP}"
        )
        is_joined = True
    ticks = [AxisMark(0, f"{top:,}"), AxisMark(HEIGHT // 2, f"{top // 2:,}"), AxisMark(HEIGHT, "0")]
    return FlowChart(ticks, bars, "".join(path))


def _round_number_above(value: Decimal) -> int:
    scale = 1
    while max(_ROUND_NUMBERS) * scale <= value:
        scale *= 10
    return min(number * scale for number in _ROUND_NUMBERS if number * scale > value)
