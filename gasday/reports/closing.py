"""Closing a month, and exporting one."""

from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from gasday.errors import GasdayError
from gasday.reports import stored_package
from gasday.reports.publish import publishing
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, draw_up
from gasday.settlement.month.obstacles import obstacles
from gasday.store import months
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month

Progress = Callable[[int], None]


class CloseRefusedError(GasdayError):
    event = "close.refused"

    def __init__(self, month: Month, found: list[str]) -> None:
        super().__init__("\n".join(f"{month} cannot close: {obstacle}" for obstacle in found))


def _check_month(month: Month, first_day: date) -> None:
    if month.last < first_day:
        raise GasdayError(f"{month} is before the site's first day, {first_day}")


def close(tx: Transaction, month: Month, first_day: date, actor: str, now: datetime, progress: Progress) -> Bill | None:
    """None if it was closed already."""
    from gasday.reports import package

    _check_month(month, first_day)
    if month in months.closes(tx):
        return None
    inputs = Inputs(View(tx))
    with TemporaryDirectory(prefix="gasday-") as folder:
        bill = package.build(inputs, month, Path(folder), "closed", progress)
        if found := obstacles(tx, bill, first_day):
            raise CloseRefusedError(month, found)
        reckoned = {flow_month: reckoning.encode() for flow_month, reckoning in bill.reckonings.items()}
        months.add_close(inputs.view, month, now, actor, bill.lines, reckoned)
        stored_package.keep(tx, month, Path(folder))
    return bill


def export(tx: Transaction, month: Month, first_day: date, out: Path | None, progress: Progress) -> Bill:
    """The month's bill, and with `out` its package. A closed month's comes from the ledger as it was built."""
    _check_month(month, first_day)
    if month in months.closes(tx):
        if out:
            with publishing(out, month) as folder:
                stored_package.restore(tx, month, folder)
        return Bill(month, months.lines_of(tx, month))
    if out is None:
        return draw_up(Inputs(View(tx)), month)
    from gasday.reports import package

    with publishing(out, month) as folder:
        return package.build(Inputs(View(tx)), month, folder, "draft", progress)
