"""The two ways in which the work is done."""

from enum import Enum, auto


class Mode(Enum):
    DAEMON = auto()
    """On a tick: back-offs are heeded, and what does not fit in the time is left for the next tick."""
    BY_HAND = auto()
    """By `run`: back-offs are ignored, nothing is tried twice, and the work goes on until none is left."""
