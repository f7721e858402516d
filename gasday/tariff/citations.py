"""The authority for each step of a calculation: a leaf of the tariff, or one of our numbered Readings.

A formula names its leaf by number, as in "127.42 §7". The rules in force say which revision of it that is.
"""

from datetime import date
from typing import NamedTuple

_READING = "Reading "


class Leaf(NamedTuple):
    """One revision of a page of PSC No. 16. `effective` is as printed on it; an edition says when it applies."""

    number: str
    revision: int
    effective: date


def reading(number: int) -> str:
    """Cite a Reading, by its number in the manual."""
    return f"{_READING}{number}"


def is_reading(authority: str) -> bool:
    return authority.startswith(_READING)


ETU_IS_LINEAR = reading(3)
NEGATIVE_CSC_IS_BOUGHT = reading(4)
SMALL_FOLLOWS_ENHANCED = reading(5)
IMBALANCE_IS_RECORDED = reading(6)
BOTH_PRICES_ARE_MIDPOINTS = reading(8)
ROLLING_RATE = reading(9)
READS_ARE_SPREAD_BY_ETU = reading(10)
CLASS_10_HAS_FTNNGSS = reading(14)
ADMIN_IS_A_READY_RATE = reading(15)
SURCHARGE_DIVISOR = reading(17)
