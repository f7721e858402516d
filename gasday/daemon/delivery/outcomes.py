"""Recording how each try went, in the ledger and in the log."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from structlog.typing import FilteringBoundLogger

from gasday.daemon.delivery.retries import retry_time
from gasday.logs import log, scrub
from gasday.net.calls import PeerError
from gasday.settings.destinations import REPORT
from gasday.site import Site
from gasday.store import outbox
from gasday.store.tables.outbox import Delivery
from gasday.tariff.calendar import deadline, minutes_between


class Confirmation(NamedTuple):
    at: datetime
    receipt: str


def note_failure(site: Site, copy: Delivery, error: PeerError, held_up: Sequence[Delivery]) -> None:
    """Record a failed try. `held_up` are the copies behind it, which rest with it."""
    now, words = site.clock(), scrub(str(error))
    failures = max(each.attempts for each in (copy, *held_up)) + 1
    _log(copy, now).error("delivery.failed", attempt=copy.attempts + 1, rejected=error.is_rejection, message=error)
    with site.database.write() as tx:
        for each in (copy, *held_up):
            stored = outbox.refreshed(tx, each)
            if stored is None or not stored.is_open:
                continue
            stored.failed_at, stored.error = now, words
            stored.retry_at = retry_time(site, each.gas_day, failures, error.retry_after, now)
            if each is copy:
                stored.attempts += 1
                stored.rejection = words if error.is_rejection else stored.rejection


def note_confirmation(site: Site, copy: Delivery, confirmation: Confirmation) -> None:
    """Record a receipt."""
    with site.database.write() as tx:
        if stored := outbox.refreshed(tx, copy):
            stored.attempts += 1
            stored.confirmed_at, stored.receipt = confirmation.at, scrub(confirmation.receipt)
            stored.error = stored.retry_at = None
    event = "report.delivered" if copy.content == REPORT else f"{copy.content}.delivered"
    _log(copy, confirmation.at).info(event, key=copy.key, receipt=confirmation.receipt)


def supersede_before(site: Site, newer: Delivery) -> None:
    with site.database.write() as tx:
        superseded = outbox.supersede_earlier(tx, newer, site.clock())
    for copy in superseded:
        _log(copy, site.clock()).warning("delivery.superseded", by_revision=newer.revision)


def _log(copy: Delivery, now: datetime) -> FilteringBoundLogger:
    margin = minutes_between(now, deadline(copy.gas_day)) if copy.content == REPORT else None
    return log.bind(
        gas_day=copy.gas_day, revision=copy.revision, destination=copy.destination, minutes_to_deadline=margin
    )
