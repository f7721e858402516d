"""How many reports of past days each destination would get, so that a first start surprises nobody."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from gasday.operations.queue_usage import days_to_offer, new_destinations
from gasday.site import Site
from gasday.store import days, outbox
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import DAY, deadline, last_closed


class PastReports(NamedTuple):
    """`days` are past their deadline, and are either not settled yet or have a copy that waits."""

    destination: str
    days: list[date]

    def in_words(self) -> str:
        if not self.days:
            return "it would get 0 past reports"
        return (
            f"it would get {len(self.days)} past report(s), of gas days from {min(self.days)} to {max(self.days)}; "
            "`gasday run --dry-run` lists them, and its `from_day` keeps earlier days from it"
        )


def past_reports(site: Site, tx: Transaction) -> Iterator[PastReports]:
    now, destinations = site.clock(), site.settings.destinations
    today = last_closed(now)
    last_past = today if now > deadline(today) else today - DAY
    unsettled = days.unsettled(tx, site.settings.first_day, last_past)
    waiting, usage_owed, new = outbox.waiting(tx, destinations), days_to_offer(site, tx), new_destinations(site, tx)
    for name, destination in destinations.items():
        owed = {*unsettled, *(copy.gas_day for copy in waiting if copy.destination == name)}
        is_spared_history = name in new and destination.from_day is None
        if not is_spared_history:
            owed |= {day for day, wanting in usage_owed.items() if name in wanting}
        yield PastReports(name, sorted(day for day in owed if day <= last_past and destination.follows_settling(day)))
