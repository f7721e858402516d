"""The doubts that bear on one gas day."""

from datetime import date
from typing import NamedTuple

from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.store import feed_rows, passed_over


class DayDoubts(NamedTuple):
    """The points whose reads, the accounts whose nominations, and the rates that are doubted on a day."""

    points: set[str]
    accounts: set[str]
    rates: set[str]


def doubts_of(inputs: Inputs, day: date) -> DayDoubts:
    view, ordinal = inputs.view, day.toordinal()
    doubts = passed_over.doubts(view.tx, view.as_of, kinds.DOUBTS, ordinal, ordinal).values()
    addresses = {doubt.address for doubt in doubts}
    points = {address.subject for address in addresses if address.row_set == "meter_reads"}
    accounts = set()
    if any(address.row_set == "nominations" for address in addresses):
        rows = feed_rows.stored(view.stated(), "nominations", day, day)
        accounts = {row["account"] for row in rows if feed_rows.address_of("nominations", row) in addresses}
    return DayDoubts(points, accounts, inputs.doubted_rates_on(day))
