"""Closing a month."""

from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from gasday.errors import GasdayError
from gasday.logs import log
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, check_month
from gasday.settlement.month.obstacles import obstacles
from gasday.site import Site
from gasday.store import months, packages
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import ZERO, cents

Progress = Callable[[int], None]


class CloseRefusedError(GasdayError):
    event = "close.refused"

    def __init__(self, month: Month, found: list[str]) -> None:
        super().__init__("\n".join(f"{month} cannot close: {obstacle}" for obstacle in found))


def close_month(site: Site, month: Month) -> None:
    with site.database.write() as tx:
        bill = _close(tx, month, site.settings.first_day, site.actor, site.clock(), lambda _: site.progress())
    if bill is None:
        log.info("month.already_closed", month=month)
    else:
        total = sum((line.amount or ZERO for line in bill.lines), ZERO)
        log.info("month.closed", month=month, lines=len(bill.lines), amount=cents(total))


def _close(
    tx: Transaction, month: Month, first_day: date, actor: str, now: datetime, progress: Progress
) -> Bill | None:
    """None if it was closed already."""
    from gasday.reports.package import build

    check_month(month, first_day)
    if month in months.closes(tx):
        return None
    inputs = Inputs(View(tx))
    with TemporaryDirectory(prefix="gasday-") as folder:
        bill = build.build(inputs, month, Path(folder), "closed", progress)
        if found := obstacles(tx, bill, first_day):
            raise CloseRefusedError(month, found)
        reckoned = {flow_month: reckoning.encode() for flow_month, reckoning in bill.reckonings.items()}
        months.add_close(inputs.view, month, now, actor, bill.lines, reckoned)
        packages.keep(tx, month, Path(folder))
    return bill
