"""Exporting a month."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from gasday.reports.package.publish import publishing
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, check_month, draw_up
from gasday.store import months, packages
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month

Progress = Callable[[int], None]


def export(tx: Transaction, month: Month, first_day: date, out: Path | None, progress: Progress) -> Bill:
    """The month's bill, and with `out` its package. A closed month's comes from the ledger as it was built."""
    check_month(month, first_day)
    if month in months.closes(tx):
        if out:
            with publishing(out, month) as folder:
                packages.restore(tx, month, folder)
        return Bill(month, months.lines_of(tx, month))
    if out is None:
        return draw_up(Inputs(View(tx)), month)
    from gasday.reports.package import build

    with publishing(out, month) as folder:
        return build.build(Inputs(View(tx)), month, folder, "draft", progress)
