"""Which copy is tried next, and when one that failed is tried again."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from gasday.daemon.pacing import rest_asked_for
from gasday.net.calls import PeerError
from gasday.site import WARN_BEFORE_DEADLINE, Site
from gasday.store import outbox
from gasday.store.tables.outbox import Delivery
from gasday.tariff.calendar import deadline

_TRIES_A_TURN = 3
"""After this many failures the fault may be the copy's own, so it gives way to others."""
_LAST_TRY_BEFORE_DEADLINE = timedelta(minutes=5)

Queue = list[list[Delivery]]
"""One destination's copies: a list for each gas day, with its oldest revision first."""


def queues(waiting: Sequence[Delivery], today: date) -> dict[str, Queue]:
    """Sort the copies into a queue for each destination: today, then the oldest. A day that keeps failing goes last."""
    by_destination: dict[str, dict[date, list[Delivery]]] = {}
    tries: Counter[tuple[str, date]] = Counter()
    for copy in waiting:
        by_destination.setdefault(copy.destination, {}).setdefault(copy.gas_day, []).append(copy)
        tries[copy.destination, copy.gas_day] += copy.attempts

    def place(day_copies: list[Delivery]) -> tuple[bool, int, date]:
        name, day = day_copies[0].destination, day_copies[0].gas_day
        return day != today, tries[name, day] // _TRIES_A_TURN, day

    return {name: sorted(by_day.values(), key=place) for name, by_day in by_destination.items()}


def must_give_way(site: Site, copy: Delivery, error: PeerError) -> bool:
    """Whether a copy that has just failed should be dropped for a newer revision. A mere outage drops none."""
    if error.is_rejection:
        return True
    if copy.attempts + 1 < _TRIES_A_TURN or copy.failed_at is None or error.retry_after:
        return False
    due = deadline(copy.gas_day)
    if due - WARN_BEFORE_DEADLINE <= site.clock() < due:
        return True
    with site.database.read() as tx:
        return outbox.has_confirmed_since(tx, copy.destination, copy.failed_at)


def is_resting(copy: Delivery, now: datetime) -> bool:
    """Whether the copy waits for its retry time. A clock that is set back ends the rest."""
    return copy.failed_at is not None and copy.retry_at is not None and copy.failed_at <= now < copy.retry_at


def retry_time(site: Site, day: date, failures: int, retry_after: float | None, now: datetime) -> datetime:
    """Give the time of the next try. Backing off never uses up the last chance of being on time."""
    due = deadline(day)
    if retry_after:
        asked = now + rest_asked_for(retry_after)
        last_try = due - max(_LAST_TRY_BEFORE_DEADLINE, site.ticks(1))
        would_be_late = asked + site.ticks(1) >= due
        return last_try if would_be_late and now < last_try else asked
    rested = now + site.backoff(failures)
    if now >= due:
        return rested
    every_tick_from = due - WARN_BEFORE_DEADLINE
    return min(rested, max(now + site.backoff(1), every_tick_from))
