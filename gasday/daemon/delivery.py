"""Sending the outbox. Each copy goes under one key until its destination confirms it."""

from datetime import date, datetime, timedelta
from functools import partial

from structlog.typing import FilteringBoundLogger

from gasday.daemon.site import Site
from gasday.daemon.threads import side_by_side
from gasday.logs import log, scrub
from gasday.net import folder
from gasday.net.calls import Deadline, PeerError
from gasday.reports import dti
from gasday.reports.today import WARN_BEFORE_DEADLINE
from gasday.settings.routes import Destination
from gasday.store import outbox
from gasday.store.tables.work import Delivery
from gasday.tariff.calendar import deadline, minutes_between

_SHORTEST_CALL = 0.5
_LONGEST_RETRY_AFTER = timedelta(hours=1)
_LAST_TRY = timedelta(minutes=5)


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


def deliver(
    site: Site, today: date, time_left: Deadline, *, only_today: bool, patient: bool, tried: set[tuple[str, date]]
) -> None:
    """With `patient`, a copy that failed waits for its retry time. `tried` collects the days that failed just now."""
    with site.database.read() as tx:
        waiting = outbox.unconfirmed(tx, list(site.settings.destinations))
    queues: dict[str, list[Delivery]] = {}
    for delivery in sorted(waiting, key=lambda each: each.gas_day != today):
        if delivery.gas_day == today or not only_today:
            queues.setdefault(delivery.destination, []).append(delivery)
    side_by_side(
        site, [partial(_send_queue, site, queue, time_left, patient, tried) for queue in queues.values()], time_left
    )


def _send_queue(
    site: Site, queue: list[Delivery], time_left: Deadline, patient: bool, tried: set[tuple[str, date]]
) -> None:
    name = queue[0].destination
    destination, blocked = site.settings.destinations[name], set()
    for place, delivery in enumerate(queue):
        if time_left.left < _SHORTEST_CALL or site.stopping.is_set():
            return
        # A revision waits for the one before it.
        if (
            delivery.gas_day in blocked
            or (name, delivery.gas_day) in tried
            or (patient and _rests(delivery, site.clock()))
        ):
            blocked.add(delivery.gas_day)
            continue
        try:
            receipt = _send(destination, delivery, min(destination.timeout_seconds, time_left.left))
        except PeerError as error:
            # A destination that is down is down for the rest of its queue too.
            affected = queue[place:] if error.transient else [delivery]
            tried.update((name, each.gas_day) for each in affected)
            _note_failure(site, affected, error)
        else:
            _note_receipt(site, delivery, receipt)


def _rests(delivery: Delivery, now: datetime) -> bool:
    """A clock that is set back ends the rest."""
    return bool(delivery.failed_at and delivery.retry_at and delivery.failed_at <= now < delivery.retry_at)


def _send(destination: Destination, delivery: Delivery, seconds: float) -> str:
    filename = f"csc-{delivery.gas_day}-r{delivery.revision}.csv"
    if destination.path:
        return folder.put(destination.path, delivery.body, filename=filename, seconds=seconds)
    if destination.kind == "http":
        from gasday.net import http

        return http.post(destination, delivery.body, key=delivery.key, filename=filename, seconds=seconds)
    if destination.kind == "sftp":
        from gasday.net import sftp

        return sftp.put(destination, delivery.body, filename=filename, seconds=seconds)
    from gasday.net import mail

    return mail.send(
        destination,
        delivery.body,
        key=delivery.key,
        filename=filename,
        subject=f"CSC measurement for gas day {delivery.gas_day}, revision {delivery.revision}",
        sender=destination.sender,
        to=destination.to,
        starttls=destination.starttls,
        seconds=seconds,
    )


def _retry_at(site: Site, delivery: Delivery, failures: int, retry_after: float | None, now: datetime) -> datetime:
    """Backing off never uses up the last chance of being on time."""
    due = deadline(delivery.gas_day)
    if retry_after:
        asked = now + min(timedelta(seconds=retry_after), _LONGEST_RETRY_AFTER)
        return due - _LAST_TRY if now < due - _LAST_TRY and asked >= due else asked
    return now + site.backoff(1 if due - WARN_BEFORE_DEADLINE <= now < due else failures)


def _note_failure(site: Site, affected: list[Delivery], error: PeerError) -> None:
    now, first = site.clock(), affected[0]
    _log(first, now).error("delivery.failed", attempt=first.attempts + 1, message=error)
    with site.database.write() as tx:
        for delivery in affected:
            stored = outbox.refreshed(tx, delivery)
            stored.attempts += delivery is first
            stored.failed_at, stored.error = now, scrub(str(error))
            stored.retry_at = _retry_at(site, delivery, first.attempts + 1, error.retry_after, now)


def _note_receipt(site: Site, delivery: Delivery, receipt: str) -> None:
    now = site.clock()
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
