"""Keeping the ledger in step with the site's first day."""

from datetime import date, datetime

from gasday.errors import UsageError
from gasday.store import days, months
from gasday.store.database import Database


def adopt(database: Database, first_day: date, actor: str, now: datetime) -> None:
    """Refuse a first day that the settled days contradict."""
    with database.read() as tx:
        settled = days.settled_range(tx)
        if settled and first_day != settled[0] and months.closes(tx):
            raise UsageError(f"first_day cannot move from {settled[0]} now that a month is closed")
        if settled and first_day > settled[0]:
            raise UsageError(f"first_day cannot move past {settled[0]}, which is settled")
