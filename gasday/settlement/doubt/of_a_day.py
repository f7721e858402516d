"""The doubts that bear on one gas day."""

from datetime import date, timedelta
from typing import NamedTuple

from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.store import feed_rows, passed_over
from gasday.store.passed_over import Address
from gasday.tariff.deliveries import REPEATS_DAYS


class DayDoubts(NamedTuple):
    """The points whose reads, the accounts whose nominations, and the rates that are doubted on a day."""

    points: set[str]
    accounts: set[str]
    rates: set[str]


def doubts_of(inputs: Inputs, day: date) -> DayDoubts:
    view, first = inputs.view, day - timedelta(REPEATS_DAYS)
    doubted = passed_over.doubted_rows(view.tx, view.as_of, kinds.DOUBTS, first.toordinal(), day.toordinal())
    points = {each.subject for each in doubted if each.row_set == "meter_reads" and each.day == day.toordinal()}
    nominations = {each for each in doubted if each.row_set == "nominations"}
    accounts = _accounts(inputs, first, day, nominations) if nominations else set()
    return DayDoubts(points, accounts, inputs.doubted_rates_on(day))


def _accounts(inputs: Inputs, first: date, day: date, doubted: set[Address]) -> set[str]:
    """Name the accounts with a doubted nomination for the day, or with an earlier one that the day would repeat."""
    stated = Inputs(inputs.view.stated(), inputs.edition)
    rows = feed_rows.stored(stated.view, "nominations", first, day)
    believed, if_confirmed = inputs.deliveries(day).rows, stated.deliveries(day).rows
    return {
        row["account"]
        for row in rows
        if feed_rows.address_of("nominations", row) in doubted
        and (row["gas_day"] == day or believed.get(row["account"]) != if_confirmed.get(row["account"]))
    }
