"""Finding the imports that a repair need not replay, before it takes the write lock.

A year of nightly extracts takes minutes to read, and nearly all of them say the same of the few points in question.
"""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from gasday.feeds.findings import Findings, UnreadableError
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.reading import reopen_table
from gasday.settlement.repair.replay import Mistake, Needless, later_imports
from gasday.site import Site
from gasday.store import journal
from gasday.store.journal import Showing, View
from gasday.store.transaction import Transaction

# With no more than this many, reading each twice would cost more than it could save.
_FEW_IMPORTS = 4


class _Said(NamedTuple):
    """All that decides what an import does to the scope. A second one that is equal changes nothing."""

    claims_hash: int
    sender: str | None
    is_complete: bool
    earlier_acts: int
    rows_begun: int
    """For a complete file, how many of the scope's rows have started by its day. It ends only those in force."""


def find_needless(site: Site, find: Callable[[Transaction], Mistake | None]) -> Needless:
    """Do a repair's slow reading, which takes no lock. `find` gives its mistake."""
    with site.database.read() as tx:
        view, mistake = View(tx).stated(), find(tx)
        return Needless(_needless_imports(view, mistake, site.progress) if mistake else (), view.as_of)


def _needless_imports(view: View, mistake: Mistake, progress: Callable[[], None]) -> set[int]:
    """Give the later imports that say nothing within the mistake's scope, or just what the one before them said."""
    tx, intake = view.tx, intake_of(mistake.feed)
    imports = [each for each in later_imports(view, mistake) if each.id not in view.undone and each.id != mistake.since]
    if len(imports) <= _FEW_IMPORTS or mistake.scope.points is None:
        return set()
    withdrawals = [each.id for each in journal.accepted(tx, mistake.feed.name) if each.status == journal.WITHDRAWAL]
    acts = [*withdrawals, *view.undone.values()]
    may_end_rows = mistake.feed.can_be_complete
    stored = intake.stored(view.showing(Showing.EVERYTHING), mistake.feed, mistake.scope) if may_end_rows else []
    needless, last, last_day = set(), None, date.min
    for each in imports:
        try:
            table = reopen_table(tx, journal.one_import(tx, each.id), Findings(""))
            claims = frozenset(intake.stated(table, mistake.scope))
        except UnreadableError:
            # Its replay will say why.
            return set()
        complete_on = journal.terms_of(tx, each.id).complete_on
        day = complete_on or date.min
        said = _Said(
            hash(claims),
            each.sender,
            is_complete=complete_on is not None,
            earlier_acts=sum(entry < each.id for entry in acts),
            rows_begun=sum(row.address.day <= day.toordinal() for row in stored),
        )
        has_stored = intake.scope_of(view, mistake.feed, mistake.scope, view.entries_of([each.id])) is not None
        if not (claims or complete_on) or (said == last and day >= last_day and not has_stored):
            needless.add(each.id)
        else:
            last, last_day = said, day
        progress()
    return needless
