"""Keeping the ledger in step with the site's first day."""

from datetime import date, datetime

from sqlalchemy import delete, update
from sqlmodel import col

from gasday.errors import UsageError
from gasday.logs import log
from gasday.store import days, journal, outbox
from gasday.store.database import Database
from gasday.store.tables.outbox import SUPERSEDED, Delivery
from gasday.store.tables.work import DayState, QuestionRow
from gasday.store.transaction import Transaction


def adopt(database: Database, first_day: date, actor: str, now: datetime) -> None:
    """Let go of settled days that are now before the first, or refuse a first day that the ledger contradicts."""
    with database.read() as tx:
        if not _has_days_to_drop(tx, first_day):
            return
    with database.write() as tx:
        if _has_days_to_drop(tx, first_day):
            _drop_days(tx, first_day, now)
            journal.record(tx, journal.FIRST_DAY, now, actor, f"first_day moved to {first_day}", first_day.toordinal())
    log.warning("first_day.moved", first_day=first_day, message="the days before it are no longer settled or reported")


def _has_days_to_drop(tx: Transaction, first_day: date) -> bool:
    settled = days.settled_range(tx)
    if settled is None or first_day == settled.first:
        return False
    if tx.has("closes", "TRUE"):
        raise UsageError(f"first_day cannot move from {settled.first} now that a month is closed")
    if first_day < settled.first:
        return False
    if told := [day for day in outbox.days_told(tx) if day < first_day]:
        raise UsageError(f"first_day cannot move past {min(told)}, for which a report with figures has gone out")
    return True


def _drop_days(tx: Transaction, first_day: date, now: datetime) -> None:
    """Forget that the days are settled, and send nothing more of them. Their versions and reports stay as history."""
    tx.connection.execute(delete(DayState).where(col(DayState.gas_day) < first_day))
    is_unsent = col(Delivery.confirmed_at).is_(None) & col(Delivery.dropped_at).is_(None)
    unsent = update(Delivery).where(col(Delivery.gas_day) < first_day, is_unsent)
    tx.connection.execute(unsent.values(dropped_at=now, dropped_as=SUPERSEDED, reason="it is before the first day"))
    is_open = col(QuestionRow.cleared_at).is_(None)
    tx.connection.execute(
        update(QuestionRow).where(col(QuestionRow.gas_day) < first_day, is_open).values(cleared_at=now)
    )
