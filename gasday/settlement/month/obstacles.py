"""All that stands in the way of a close, each with the way to clear it."""

from collections.abc import Iterator
from datetime import date

from gasday.settlement import kinds
from gasday.settlement.month.bill import Bill, earliest_open
from gasday.store import days, questions
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.wording import first_few


def unfinished_days(tx: Transaction, month: Month, first_day: date) -> Iterator[str]:
    """Say what makes a draft less than the whole month, without being pending."""
    if unsettled := [str(day) for day in days.unsettled(tx, max(first_day, month.first), month.last)]:
        first, last = unsettled[0], unsettled[-1]
        which = f"gas day {first} is" if first == last else f"{len(unsettled)} gas days from {first} to {last} are"
        yield f"{which} not settled: run `gasday run --keep-cutoff` after the close"
    if owed := [str(day) for day in days.owed(tx) if day <= month.last]:
        yield f"inputs of {first_few(owed)} have changed since they were settled: run `gasday run --keep-cutoff`"


def obstacles(tx: Transaction, bill: Bill, first_day: date) -> list[str]:
    found = []
    if bill.month > (earliest := earliest_open(tx, first_day)):
        found.append(f"months close in order, and {earliest} is open: run `gasday close {earliest}` first")
    found += unfinished_days(tx, bill.month, first_day)
    found += [f"{what}. Import what is missing, then run `gasday run --keep-cutoff`" for what in bill.pending]
    found += [
        f"{row.gas_day}, {row.message}. Import the nominations, or run `gasday confirm {row.id} --reason TEXT`"
        for row in questions.listed(tx, [kinds.ASSUMED_NOMINATIONS])
        if row.gas_day and row.gas_day <= bill.month.last
    ]
    return found
