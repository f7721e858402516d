"""The rows that `deliveries` prints."""

from collections.abc import Iterator
from datetime import date

from gasday.reports.tables import Row
from gasday.settings.destinations import REPORT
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
    "state",
    "content",
    "by",
    "reason",
)


def delivery_rows(tx: Transaction, first: date, last: date) -> Iterator[Row]:
    for copy in outbox.deliveries(tx, first, last, content=None):
        margin = None
        if copy.confirmed_at and copy.content == REPORT:
            margin = minutes_between(copy.confirmed_at, deadline(copy.gas_day))
        yield {
            "gas_day": copy.gas_day,
            "revision": copy.revision,
            "destination": copy.destination,
            "attempts": copy.attempts,
            "confirmed_at": copy.confirmed_at,
            "minutes_to_deadline": margin,
            "key": copy.key,
            "receipt": copy.receipt,
            "error": copy.error,
            "state": copy.state,
            "content": copy.content,
            "by": copy.operator,
            "reason": copy.reason,
        }
