"""The transaction of a dry run, which holds the write lock and so must end before it endangers a report."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from gasday.errors import GasdayError
from gasday.net.calls import Deadline
from gasday.site import URGENT_BEFORE_CUTOFF, Site
from gasday.store import days, outbox
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import deadline, last_closed

_SECONDS_WHEN_URGENT = 20


@contextmanager
def rehearsal(site: Site) -> Iterator[Transaction]:
    """Give a transaction that is rolled back. From just before the cut-off, a report that is owed cuts it short."""
    with site.database.write() as tx:
        tx.discard()
        today, shortest = last_closed(site.clock()), Deadline(_SECONDS_WHEN_URGENT)

        def give_way() -> None:
            if not shortest.left and site.cutoff(today) - URGENT_BEFORE_CUTOFF <= site.clock() < deadline(today):
                raise GasdayError(
                    f"the dry run was stopped, so that the report for {today} can go out; try it again after that"
                )

        if _is_owed(site, tx, today):
            tx.before_query = give_way
        yield tx


def _is_owed(site: Site, tx: Transaction, day: date) -> bool:
    """Say whether the day's report is still to be built or delivered. The daemon needs the lock for either."""
    if days.unsettled(tx, max(day, site.settings.first_day), day):
        return True
    return any(copy.gas_day == day for copy in outbox.waiting(tx, site.settings.destinations))
