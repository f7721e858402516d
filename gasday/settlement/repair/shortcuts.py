"""Finding the imports that a repair need not replay, before it takes the write lock.

A year of nightly extracts takes minutes to read, and nearly all of them say the same of the few points in question.
"""

from collections.abc import Callable
from typing import NamedTuple

from gasday.feeds.findings import Findings, UnreadableError
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.reading import reopen_table
from gasday.settlement.repair.replay import Mistake, later_imports
from gasday.store import journal
from gasday.store.journal import View

# With no more than this many, reading each twice would cost more than it could save.
_FEW_IMPORTS = 4


class _Said(NamedTuple):
    """All that decides what an import does to the scope. A second one that is equal changes nothing."""

    claims_hash: int
    sender: str | None
    is_complete: bool
    earlier_acts: int


def needless_imports(view: View, mistake: Mistake, progress: Callable[[], None]) -> set[int]:
    """Give the later imports that say nothing within the mistake's scope, or just what the one before them said."""
    tx, intake = view.tx, intake_of(mistake.feed)
    imports = [each for each in later_imports(view, mistake) if each.id not in view.undone and each.id != mistake.since]
    if len(imports) <= _FEW_IMPORTS or mistake.scope.points is None:
        return set()
    withdrawals = [each.id for each in journal.accepted(tx, mistake.feed.name) if each.status == journal.WITHDRAWAL]
    acts = [*withdrawals, *view.undone.values()]
    needless, last = set(), None
    for each in imports:
        try:
            table = reopen_table(tx, journal.one_import(tx, each.id), Findings(""))
            claims = frozenset(intake.stated(table, mistake.scope))
        except UnreadableError:
            # Its replay will say why.
            return set()
        is_complete = journal.terms_of(tx, each.id).complete_on is not None
        said = _Said(hash(claims), each.sender, is_complete, sum(entry < each.id for entry in acts))
        has_stored = intake.scope_of(view, mistake.feed, mistake.scope, view.entries_of([each.id])) is not None
        if not (claims or is_complete) or (said == last and not has_stored):
            needless.add(each.id)
        else:
            last = said
        progress()
    return needless
