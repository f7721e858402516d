"""Sending the outbox. Each copy goes under one key until its destination confirms it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import partial

from structlog.typing import FilteringBoundLogger

from gasday.logs import log, scrub
from gasday.net import transports
from gasday.net.calls import Deadline, PeerError, faults_as_failures
from gasday.net.transports import Parcel
from gasday.reports import dti
from gasday.reports.status.today import WARN_BEFORE_DEADLINE
from gasday.site import Site
from gasday.store import outbox
from gasday.store.tables.outbox import Delivery
from gasday.tariff.calendar import deadline, minutes_between
from gasday.threads import side_by_side

_SHORTEST_CALL = 0.5
_LONGEST_RETRY_AFTER = timedelta(hours=1)
_LAST_TRY = timedelta(minutes=5)
_TRIES_A_TURN = 3
Tried = set[tuple[str, date]]


def offer_to_new_destinations(site: Site, today: date) -> None:
    """A destination that is added gets the report that is still due, and no history."""
    if site.clock() >= deadline(today):
        return
    with site.database.read() as tx:
        served = {delivery.destination for delivery in outbox.deliveries(tx, today, today)}
        new = {name: each for name, each in site.settings.destinations.items() if name not in served}
        report = outbox.latest_report(tx, today) if new else None
    if report and (copies := list(dti.copies(report, new))):
        with site.database.write() as tx:
            served = {delivery.destination for delivery in outbox.deliveries(tx, today, today)}
            tx.session.add_all(copy for copy in copies if copy.destination not in served)


class Courier:
    """With `patient`, a copy that failed waits for its retry time."""

    def __init__(self, site: Site, patient: bool) -> None:
        self._site, self._patient = site, patient
        # Confirmations that the ledger could not take, as on a full disk. Without them each tick would mail again.
        self._unrecorded: dict[tuple[str, str], tuple[datetime, str]] = {}

    def deliver(self, today: date, time_left: Deadline, tried: Tried, only_today: bool) -> bool:
        """Whether anything was waiting. `tried` collects the days that failed just now."""
        site = self._site
        with site.database.read() as tx:
            waiting = outbox.unconfirmed(tx, list(site.settings.destinations))
        queues: dict[str, list[Delivery]] = {}
        for delivery in _in_turn(waiting, today):
            queues.setdefault(delivery.destination, []).append(delivery)
        only = today if only_today else None
        side_by_side(site, [partial(self._work, queue, only, time_left, tried) for queue in queues.values()], time_left)
        return bool(waiting)

    def _work(self, queue: list[Delivery], only: date | None, time_left: Deadline, tried: Tried) -> None:
        site, name, blocked = self._site, queue[0].destination, set()
        for place, delivery in enumerate(queue):
            day = delivery.gas_day
            if time_left.left < _SHORTEST_CALL or site.stopping.is_set() or only not in (None, day):
                return
            # A revision waits for the one before it.
            if day in blocked or (name, day) in tried or (self._patient and _rests(delivery, site.clock())):
                blocked.add(day)
                continue
            try:
                self._hand_over(delivery, time_left)
            except PeerError as error:
                # A destination that is down is down for the rest of its queue too.
                affected = queue[place:] if error.transient else [delivery]
                tried.update((name, each.gas_day) for each in affected)
                _note_failure(site, affected, error)

    def _hand_over(self, delivery: Delivery, time_left: Deadline) -> None:
        site, which = self._site, (delivery.destination, delivery.key)
        if which not in self._unrecorded:
            destination = site.settings.destinations[delivery.destination]
            with faults_as_failures("delivery.crashed"):
                receipt = transports.send(
                    destination, _parcel(delivery), min(destination.timeout_seconds, time_left.left)
                )
            self._unrecorded[which] = site.clock(), receipt
        _note_receipt(site, delivery, *self._unrecorded[which])
        del self._unrecorded[which]


def _in_turn(waiting: Sequence[Delivery], today: date) -> list[Delivery]:
    """Today, then the oldest. A day that keeps failing goes to the back, in case the fault is its own."""
    tries: Counter[tuple[str, date]] = Counter()
    for each in waiting:
        tries[each.destination, each.gas_day] += each.attempts
    return sorted(
        waiting, key=lambda each: (each.gas_day != today, tries[each.destination, each.gas_day] // _TRIES_A_TURN)
    )


def _rests(delivery: Delivery, now: datetime) -> bool:
    """A clock that is set back ends the rest."""
    return bool(delivery.failed_at and delivery.retry_at and delivery.failed_at <= now < delivery.retry_at)


def _parcel(delivery: Delivery) -> Parcel:
    return Parcel(
        body=delivery.body,
        key=delivery.key,
        filename=f"csc-{delivery.gas_day}-r{delivery.revision}.csv",
        subject=f"CSC measurement for gas day {delivery.gas_day}, revision {delivery.revision}",
    )


def _retry_at(site: Site, delivery: Delivery, failures: int, retry_after: float | None, now: datetime) -> datetime:
    """Backing off never uses up the last chance of being on time."""
    due = deadline(delivery.gas_day)
    if retry_after:
        asked = now + min(timedelta(seconds=retry_after), _LONGEST_RETRY_AFTER)
        last_try = due - max(_LAST_TRY, site.ticks(1))
        return last_try if now < last_try and asked + site.ticks(1) >= due else asked
    rested = now + site.backoff(failures)
    return min(rested, max(now + site.backoff(1), due - WARN_BEFORE_DEADLINE)) if now < due else rested


def _note_failure(site: Site, affected: list[Delivery], error: PeerError) -> None:
    now, first, failures = site.clock(), affected[0], max(each.attempts for each in affected) + 1
    _log(first, now).error("delivery.failed", attempt=first.attempts + 1, message=error)
    with site.database.write() as tx:
        for delivery in affected:
            stored = outbox.refreshed(tx, delivery)
            stored.attempts += delivery is first
            stored.failed_at, stored.error = now, scrub(str(error))
            stored.retry_at = _retry_at(site, delivery, failures, error.retry_after, now)


def _note_receipt(site: Site, delivery: Delivery, now: datetime, receipt: str) -> None:
    with site.database.write() as tx:
        stored = outbox.refreshed(tx, delivery)
        stored.attempts += 1
        stored.confirmed_at, stored.receipt, stored.error, stored.retry_at = now, scrub(receipt), None, None
    _log(delivery, now).info("report.delivered", key=delivery.key, receipt=receipt)


def _log(delivery: Delivery, now: datetime) -> FilteringBoundLogger:
    return log.bind(
        gas_day=delivery.gas_day,
        revision=delivery.revision,
        destination=delivery.destination,
        minutes_to_deadline=minutes_between(now, deadline(delivery.gas_day)),
    )
