"""The transaction of a dry run, which holds the write lock and so must end before it endangers a report."""

from collections.abc import Iterator
from contextlib import contextmanager

from gasday.errors import GasdayError
from gasday.net.calls import Deadline
from gasday.site import URGENT_BEFORE_CUTOFF, Site
from gasday.store import days
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import deadline, last_closed

_SECONDS_WHEN_URGENT = 20


@contextmanager
def rehearsal(site: Site) -> Iterator[Transaction]:
    """Give a transaction that is rolled back. From just before the cut-off, an unbuilt report cuts it short."""
    with site.database.write() as tx:
        tx.discard()
        today, shortest = last_closed(site.clock()), Deadline(_SECONDS_WHEN_URGENT)

        def give_way() -> None:
            if not shortest.left and site.cutoff(today) - URGENT_BEFORE_CUTOFF <= site.clock() < deadline(today):
                raise GasdayError(
                    f"the dry run was stopped, so that the report for {today} can be built; try it again after that"
                )

        if days.unsettled(tx, max(today, site.settings.first_day), today):
            tx.before_query = give_way
        yield tx
