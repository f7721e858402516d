"""An operator's word on questions."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from gasday.errors import GasdayError
from gasday.settlement import kinds
from gasday.settlement.doubt.review import FEED_OF_KIND
from gasday.settlement.effects import take_effect
from gasday.site import Site
from gasday.store import journal, questions
from gasday.store.journal import Range
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction

# The feed whose rows a confirmation of each kind brings to count. A late change is no one feed's.
_CHANGES = FEED_OF_KIND | {kinds.LATE_CHANGE: "confirmation"}


class Confirmed(NamedTuple):
    """The questions that were confirmed, and any new ones that follow from believing their rows."""

    questions: list[QuestionRow]
    raised: list[QuestionRow]


def confirm(site: Site, tx: Transaction, ids: Iterable[int], reason: str) -> Confirmed:
    confirmed = [_confirm_one(site, tx, question_id, reason) for question_id in ids]
    tx.flush()
    last_of_each_day: dict[tuple[str, date], int] = {
        (_CHANGES[row.kind], row.gas_day): row.confirmation
        for row in confirmed
        if row.kind in _CHANGES and row.gas_day and row.confirmation
    }
    raised = []
    for (feed, day), entry in last_of_each_day.items():
        days = Range(day, date.max if feed == "rates" else day)
        raised += take_effect(tx, entry, {feed: [days]}, site.clock()).raised
    return Confirmed(confirmed, raised)


def _confirm_one(site: Site, tx: Transaction, question_id: int, reason: str) -> QuestionRow:
    row = questions.one(tx, question_id)
    if row is None:
        raise GasdayError(f"there is no exception {question_id}; `gasday exceptions` lists them")
    if row.confirmation or row.cleared_at:
        raise GasdayError(f"exception {question_id} has {'been confirmed' if row.confirmation else 'cleared'} already")
    row.confirmation = journal.record(tx, journal.CONFIRM, site.clock(), site.actor, reason, question_id)
    return row
