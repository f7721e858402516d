"""The transactions of an operator's commands. Each holds the write lock, so a long one ends before a report is late."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime

from gasday.errors import GasdayError
from gasday.net.calls import Deadline
from gasday.site import URGENT_BEFORE_CUTOFF, WARN_BEFORE_DEADLINE, Site
from gasday.store import days, outbox
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import DAY, deadline, last_closed

# Each may always take this long, so that a quick one works at any hour.
_DRY_RUN_SECONDS = 20
_REPAIR_SECONDS = 120


@contextmanager
def for_a_dry_run(site: Site) -> Iterator[Transaction]:
    """Give a transaction that is rolled back. It gives way to a report from just before the cut-off."""
    with site.database.write() as tx:
        tx.discard()
        day = _next_owed(site, tx)
        _stop_at(site, tx, site.cutoff(day) - URGENT_BEFORE_CUTOFF, _DRY_RUN_SECONDS, day)
        yield tx


@contextmanager
def for_a_repair(site: Site) -> Iterator[Transaction]:
    """Give a transaction that gives way only near the deadline, since the report is the better for the repair."""
    with site.database.write() as tx:
        day = _next_owed(site, tx)
        _stop_at(site, tx, deadline(day) - WARN_BEFORE_DEADLINE, _REPAIR_SECONDS, day)
        yield tx


def _stop_at(site: Site, tx: Transaction, moment: datetime, least_seconds: float, day: date) -> None:
    shortest = Deadline(least_seconds)

    def give_way() -> None:
        if not shortest.left and site.clock() >= moment:
            raise GasdayError(
                f"it was stopped and nothing was stored, so that the report for {day} can go out; "
                "try it again after that"
            )

    tx.before_query = give_way


def _next_owed(site: Site, tx: Transaction) -> date:
    """Give the first day whose report can still be on time, and needs the lock to be built or delivered."""
    now = site.clock()
    today = max(last_closed(now), site.settings.first_day)
    receivers = {name: each for name, each in site.settings.destinations.items() if each.has_deadline}
    is_undelivered = any(copy.gas_day == today for copy in outbox.waiting(tx, receivers))
    is_owed = is_undelivered or days.state(tx, today) is None
    return today if is_owed and now < deadline(today) else today + DAY
