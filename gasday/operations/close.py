"""Closing a month for good."""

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


class CloseRefusedError(GasdayError):
    event = "close.refused"

    def __init__(self, month: Month, found: list[str]) -> None:
        super().__init__("\n".join(f"{month} cannot close: {obstacle}" for obstacle in found))


def close_month(site: Site, month: Month) -> None:
    """Freeze the month's lines, rates and package, or name all that stands in the way."""
    check_month(month, site.settings.first_day)
    with site.database.write() as tx:
        if month in months.closes(tx):
            log.info("month.already_closed", month=month)
            return
        bill = _close(site, tx, month)
    total = sum((line.amount or ZERO for line in bill.lines), ZERO)
    log.info("month.closed", month=month, lines=len(bill.lines), amount=cents(total))


def _close(site: Site, tx: Transaction, month: Month) -> Bill:
    from gasday.reports.package.build import build

    inputs = Inputs(View(tx))
    with TemporaryDirectory(prefix="gasday-") as folder:
        bill = build(inputs, month, Path(folder), "closed", lambda _: site.progress())
        if found := obstacles(tx, bill, site.settings.first_day):
            raise CloseRefusedError(month, found)
        workings = {flow_month: working.encode() for flow_month, working in bill.workings.items()}
        months.add_close(inputs.view, month, site.clock(), site.actor, bill.lines, workings)
        packages.keep(tx, month, Path(folder))
    return bill
