"""Small pieces of the messages that people read."""

from collections.abc import Sequence
from datetime import datetime

from gasday.tariff.calendar import EASTERN

_MOST_NAMED = 5


def first_few(names: Sequence[str], between: str = ", ") -> str:
    """Join the first few names, and count the rest."""
    named = between.join(names[:_MOST_NAMED])
    unnamed = len(names) - _MOST_NAMED
    return f"{named} and {unnamed:,} more" if unnamed > 0 else named


def eastern(moment: datetime) -> str:
    """Write a moment in Eastern time, to the minute."""
    return f"{moment.astimezone(EASTERN):%Y-%m-%d %H:%M %Z}"


def printable(text: str) -> str:
    """Blank out anything that a terminal would act on, or that could end a header."""
    return text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)
