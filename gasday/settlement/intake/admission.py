"""What each feed's `admit` is given, and gives back."""

from datetime import date
from typing import NamedTuple

from gasday.feeds.findings import Findings
from gasday.feeds.table import Table
from gasday.store.journal import Range, View


class Admission(NamedTuple):
    """`view.as_of` is the import being made."""

    view: View
    feed: str
    table: Table
    findings: Findings
    first_day: date


class Admitted(NamedTuple):
    """How many rows changed something, and the days that they may bear on."""

    changed: int
    days: list[Range]
