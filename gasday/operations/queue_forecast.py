"""Putting each ESCO's forecast of the gas day that is being nominated in the outbox."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from gasday.operations.revision_numbers import queue_if_changed
from gasday.reports.copies import lay_out
from gasday.reports.tables import Row
from gasday.settings.destinations import FORECAST, Destination
from gasday.settlement.inputs import Inputs
from gasday.site import Site
from gasday.store import bookkeeping, journal, outbox
from gasday.store.journal import View
from gasday.store.tables.outbox import Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import DAY, EASTERN

# The ledger remembers this of a forecast that is whole. Of any other it remembers the entry that it was made as of.
_WHOLE = "whole"


class ForecastFile(NamedTuple):
    """One destination's rows for a day, as of an entry of the journal."""

    destination: str
    day: date
    as_of: int
    rows: Sequence[Row]

    @property
    def lacks_weather(self) -> bool:
        return any(row["usage_dt"] is None for row in self.rows)


def _memory(destination: str) -> str:
    return f"forecast/{destination}"


def day_to_forecast(site: Site) -> date:
    """Give the gas day of the latest morning's forecast. Each morning's is for the day that starts on the next date."""
    now = site.clock().astimezone(EASTERN)
    return now.date() + DAY if now.time() >= site.settings.schedule.forecast_time else now.date()


def owed(site: Site, tx: Transaction, day: date) -> dict[str, Destination]:
    """Give the destinations whose forecast of the day is not made, or was not whole and may be now."""
    if day < site.settings.first_day:
        return {}
    up_to_date = (_WHOLE, str(journal.newest_entry(tx)))
    return {
        name: destination
        for name, destination in site.destinations_of(FORECAST).items()
        if destination.takes(FORECAST, day)
        and bookkeeping.remembered(tx, _memory(name)).get(str(day)) not in up_to_date
    }


def make_files(tx: Transaction, day: date, destinations: Mapping[str, Destination]) -> list[ForecastFile]:
    """Work the forecasts out. That takes seconds at a utility's size, so do not hold the write lock for it."""
    # The models need numpy, which a site that sends no forecast should not have to load.
    from gasday.reports.forecasts import forecast_rows

    view, escos = View(tx), {destination.esco for destination in destinations.values()}
    rows = forecast_rows(Inputs(view), day, escos.pop() if len(escos) == 1 else None)
    return [
        ForecastFile(name, day, view.as_of, [row for row in rows if row["esco"] == destination.esco])
        for name, destination in destinations.items()
    ]


def queue_forecast(site: Site, tx: Transaction, file: ForecastFile) -> Delivery | None:
    """Queue the file and give its copy, unless it is empty or says nothing that the last did not."""
    name, day = file.destination, file.day
    is_whole = file.rows and not file.lacks_weather
    bookkeeping.remember(tx, _memory(name), str(day), _WHOLE if is_whole else str(file.as_of))
    body = lay_out(site.settings.destinations[name], file.rows)
    return queue_if_changed(site, tx, name, day, body) if file.rows else None


def sent_without_weather(site: Site, tx: Transaction, day: date) -> list[str]:
    """Name the destinations whose latest forecast of the day lacks figures, for want of weather."""
    return [
        name
        for name in site.destinations_of(FORECAST)
        if bookkeeping.remembered(tx, _memory(name)).get(str(day), _WHOLE) != _WHOLE
        and outbox.copies_for(tx, name, FORECAST, day)
    ]
