"""What each feed's intake is given, what it gives back, and what it must be able to do."""

from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import NamedTuple, Protocol

from gasday.feeds.declaration import Feed
from gasday.feeds.findings import Findings
from gasday.feeds.table import Table
from gasday.settlement.intake.claims import Claim, StoredRow
from gasday.store.journal import Range, View
from gasday.store.row_sets import Scope

Allows = Callable[[Claim, int], bool]
"""Whether a claim, on that line of its file, may be taken."""


class RowScreen(Protocol):
    """Decides which of a file's rows may be taken."""

    scope: Scope
    """Rows outside it are left alone. It is the whole feed, but in a replay."""

    def over(self, rows: Scope) -> Allows | None:
        """Give the test for these rows, or None if all of them may be taken."""


class Admission(NamedTuple):
    """One file on its way in. `view.as_of` is the entry that its rows are stored under."""

    view: View
    feed: Feed
    table: Table
    findings: Findings
    screen: RowScreen
    first_day: date
    """The site's."""
    complete_on: date | None = None
    """For a complete file, the day of which it is the whole truth."""
    force: bool = False
    latest_read_day: date = date.max
    """A cycle read that ends after this is a bad row."""
    is_replay: bool = False
    sender: str | None = None


class Admitted(NamedTuple):
    """How many rows changed something, the days that they may bear on, and the days that the file speaks of."""

    changed: int
    days: list[Range]
    span: Range | None = None
    baseline: str | None = None
    """What to keep with an extract of the points that the next can be compared with."""


class Intake(NamedTuple):
    """All that importing and repairing need of one shape of feed."""

    admit: Callable[[Admission], Admitted]
    """Store the rows of a file that change something."""
    stated: Callable[[Table, Scope], Iterable[Claim]]
    """Give what a file says within a scope, and store nothing."""
    stored: Callable[[View, Feed, Scope], list[StoredRow]]
    """Give the stored rows in a scope, replaced ones too. Those of one key come in the order of their imports."""
    scope_of: Callable[[View, Feed, Scope, Collection[int]], Scope | None]
    """Narrow a scope to the rows that some entries stored, if they stored any in it."""
    pass_over: Callable[[View, Feed, Scope, Collection[int]], list[Range]]
    """Pass over, from the entry after the view's, the rows in a scope that some entries stored. Give their days."""
