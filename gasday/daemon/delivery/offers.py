"""Queueing the copies that settling a day does not: a new destination's, and the ESCOs' daily files."""

from datetime import date

from gasday.net.calls import Deadline
from gasday.operations import queue_usage
from gasday.reports import dti
from gasday.settings.destinations import USAGE
from gasday.site import Site
from gasday.store import outbox
from gasday.store.tables.outbox import Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import deadline


def copies_for_new_destinations(site: Site, tx: Transaction, today: date) -> list[Delivery]:
    """Give the copies of the report that is still due for the destinations that have none. They get no history."""
    if site.clock() >= deadline(today):
        return []
    served = {copy.destination for copy in outbox.deliveries(tx, today, today)}
    new = {name: destination for name, destination in site.settings.destinations.items() if name not in served}
    report = outbox.latest_report(tx, today) if new else None
    return list(dti.copies(report, new)) if report else []


def welcome(site: Site, tx: Transaction, today: date) -> None:
    """Start off the destinations that the ledger has not met."""
    tx.session.add_all(copies_for_new_destinations(site, tx, today))
    queue_usage.skip_history(site, tx, today)


def welcome_if_needed(site: Site, today: date) -> None:
    """Do as `welcome`, but take the write lock only if there is a new destination."""
    with site.database.read() as tx:
        is_needed = copies_for_new_destinations(site, tx, today) or queue_usage.new_destinations(site, tx)
    if is_needed:
        with site.database.write() as tx:
            welcome(site, tx, today)


def offer_usage(site: Site, time_left: Deadline) -> bool:
    """Queue the daily files that are owed, newest first, and say whether there were any."""
    if not site.destinations_of(USAGE):
        return False
    with site.database.read() as tx:
        owed = queue_usage.days_to_offer(site, tx)
    for day in sorted(owed, reverse=True):
        if not time_left.left or site.stopping.is_set():
            break
        with site.database.write() as tx:
            queue_usage.queue_usage(site, tx, day, owed[day])
        site.progress()
    return bool(owed)
