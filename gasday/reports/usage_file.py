"""The daily file of an ESCO's own points' usage."""

from collections.abc import Iterator, Mapping
from datetime import date

from gasday.reports.copies import lay_out
from gasday.reports.listings import usage_rows
from gasday.settings.destinations import Destination
from gasday.store import days
from gasday.store.transaction import Transaction


def bodies(tx: Transaction, day: date, destinations: Mapping[str, Destination]) -> Iterator[tuple[str, bytes]]:
    """Give each destination's name and file. One whose ESCO has no daily meter that day has only the headings."""
    esco_of = {stored.figures.account: stored.figures.esco for stored in days.figures(tx, day, day)}
    rows = list(usage_rows(tx, day, day))
    for name, destination in destinations.items():
        yield name, lay_out(destination, (row for row in rows if esco_of[str(row["account"])] == destination.esco))
