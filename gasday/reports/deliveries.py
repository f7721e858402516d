"""The rows that `deliveries` prints."""

from collections.abc import Iterator
from datetime import date

from gasday.reports.tables import Row
from gasday.store import outbox
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import deadline, minutes_between

DELIVERIES = (
    "gas_day",
    "revision",
    "destination",
    "attempts",
    "confirmed_at",
    "minutes_to_deadline",
    "key",
    "receipt",
    "error",
)


def delivery_rows(tx: Transaction, first: date, last: date) -> Iterator[Row]:
    for row in outbox.deliveries(tx, first, last):
        margin = row.confirmed_at and minutes_between(row.confirmed_at, deadline(row.gas_day))
        yield {column: getattr(row, column, margin) for column in DELIVERIES}
