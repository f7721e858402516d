"""Putting each ESCO's daily file of usage in the outbox, and again when its day is restated."""

from datetime import date

from gasday.operations.revision_numbers import queue_if_changed
from gasday.settings.destinations import USAGE, Destination
from gasday.site import Site
from gasday.store import bookkeeping, days
from gasday.store.transaction import Transaction

# Every destination that the ledger has met has this item, even before it has had a day.
_KNOWN_SINCE = "since"


def _memory(destination: str) -> str:
    """Give the name under which the ledger remembers the version that each day's file was last made from."""
    return f"usage/{destination}"


def new_destinations(site: Site, tx: Transaction) -> list[str]:
    """Give the destinations of usage that the ledger has not met."""
    return [name for name in site.destinations_of(USAGE) if not bookkeeping.remembered(tx, _memory(name))]


def skip_history(site: Site, tx: Transaction, today: date) -> None:
    """Spare each new destination the days that were settled before it came, unless its `from_day` asks for them."""
    for name in new_destinations(site, tx):
        bookkeeping.remember(tx, _memory(name), _KNOWN_SINCE, str(today))
        if site.settings.destinations[name].from_day is None:
            for state in days.states(tx):
                if state.gas_day < today:
                    bookkeeping.remember(tx, _memory(name), str(state.gas_day), str(state.version))


def days_to_offer(site: Site, tx: Transaction) -> dict[date, dict[str, Destination]]:
    """Give the days that have a new version, each with the destinations whose file has not been made from it."""
    found: dict[date, dict[str, Destination]] = {}
    for name, destination in site.destinations_of(USAGE).items():
        for day in bookkeeping.days_at_a_new_version(tx, _memory(name)):
            if destination.takes(USAGE, day):
                found.setdefault(day, {})[name] = destination
    return found


def queue_usage(site: Site, tx: Transaction, day: date, destinations: dict[str, Destination]) -> None:
    """Queue the day's file for each of those destinations, unless it says nothing that the last did not."""
    state = days.state(tx, day)
    if state is None:
        return
    from gasday.reports import usage_file

    for name, body in usage_file.bodies(tx, day, destinations):
        queue_if_changed(site, tx, name, day, body)
        bookkeeping.remember(tx, _memory(name), str(day), str(state.version))
