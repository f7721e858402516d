"""An operator's word on an exception."""

from datetime import datetime

from gasday.errors import GasdayError
from gasday.settlement import kinds
from gasday.settlement.intake.marks import mark
from gasday.store import journal, questions
from gasday.store.journal import Range
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction


def confirm(tx: Transaction, exception_id: int, reason: str, actor: str, now: datetime) -> QuestionRow:
    row = questions.one(tx, exception_id)
    if row is None:
        raise GasdayError(f"there is no exception {exception_id}; `gasday exceptions` lists them")
    if row.confirmation or row.cleared_at:
        raise GasdayError(f"exception {exception_id} has {'been confirmed' if row.confirmation else 'cleared'} already")
    row.confirmation = journal.record(tx, journal.CONFIRM, now, actor, reason, exception_id)
    if row.gas_day and row.kind in (kinds.HIGH_READ, kinds.LATE_CHANGE):
        mark(tx, row.confirmation, "confirmation", [Range(row.gas_day, row.gas_day)])
    return row
