"""Exporting a month."""

from collections.abc import Callable
from pathlib import Path

from gasday.reports.package.formats import DRAFT
from gasday.reports.package.publish import publishing
from gasday.settings.site import Settings
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, bill_of, check_month
from gasday.store import months, packages
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month


def export(
    tx: Transaction, month: Month, settings: Settings, out: Path | None, progress: Callable[[int], None]
) -> Bill:
    """Give the month's bill, and with `out` write its package. A closed month's is the one that was stored."""
    check_month(month, settings.first_day)
    if out is None:
        return bill_of(tx, month)
    with publishing(out, month) as folder:
        if month in months.closes(tx):
            packages.restore(tx, month, folder)
            return bill_of(tx, month)
        from gasday.reports.package.build import build

        return build(Inputs(View(tx)), month, folder, DRAFT, settings.month_end.issuer, progress)
