"""An ESCO's shares of the cycle reads, and the sums of them that its lines use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from gasday.reports.package.details import cell, day_cells, read_dt
from gasday.reports.package.formats import CHARGE
from gasday.reports.package.statement.flow_month import FlowMonth
from gasday.reports.package.statement.long_table import LongTable
from gasday.reports.package.statement.sums import sum_rows
from gasday.reports.package.statement.workbook import DATE, FINE, Column
from gasday.reports.shares import Share
from gasday.reports.tables import Row
from gasday.settlement.month.reconcile import Detail
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import plain, unscaled
from gasday.tariff.points import EARLY, LATE, etu_factors, quantity, sc3_group
from gasday.tariff.reconciliation import AMOUNT_PLACES, Reconciled
from gasday.tariff.units import as_dt

COLUMNS = (
    Column("flow_month", "Flow month", width=10),
    Column("entry", "Entry", width=10),
    Column("account", "Account"),
    Column("service_point", "Service point"),
    Column("sc3_group", "Class 3 group", width=10),
    Column("base_therms", "Base (therms a day)", FINE),
    Column("heat_therms", "Heat (therms a degree day)", FINE),
    Column("read", "Whole read, as sent"),
    Column("quality", "Quality", width=10),
    Column("share_dt", "Your share of the read (Dt)", FINE, 15),
    Column("first_day", "First day with you", DATE),
    Column("last_day", "Last day with you", DATE),
    Column("etu_dt", "ETU (Dt)", FINE, 15),
    Column("adjustment_dt", "Adjustment (Dt)", FINE, 15),
    Column("amount", "Amount ($, unrounded)", FINE, 15),
    Column("why", "Why it changed"),
)
NOTES = (
    "A row is a run of a read's days with you. Of a read that also covers other days, only your share is shown.",
    "A prior period has only the reads that changed: a reversal of each row that was billed, and a charge for its "
    "successor.",
)
Listed = tuple[Detail, bool, str]
"""The fields of a `Share`, and its `day_cells`. A plain tuple is quicker to make."""


class CycleReads:
    def __init__(self, scratch: Path) -> None:
        self.table = LongTable("Cycle reads", COLUMNS, scratch)
        self._listed: defaultdict[Month, defaultdict[str, Reconciled]] = defaultdict(lambda: defaultdict(Reconciled))
        self.first_days: dict[Month, date] = {}
        """The earliest day that is listed for each flow month."""

    def add(self, flow_month: Month, shares: Iterable[Share], entry: str = CHARGE, why: str = "") -> None:
        self.add_listed(flow_month, ((*share, day_cells(share.detail)) for share in shares), entry, why)

    def add_listed(self, flow_month: Month, listed: Iterable[Listed], entry: str = CHARGE, why: str = "") -> None:
        """Add a row for each. This runs for every read, so it writes its CSV by hand."""
        booking, ending, sums, lines = f"{flow_month},{entry}", cell(why), self._listed[flow_month], []
        earliest = self.first_days.get(flow_month, flow_month.last).toordinal()
        for (read, (first_day, _, row, _), _, priced), shows_read, cells in listed:
            share = ""
            if priced:
                sums[row.account].add(row, priced)
                share = read_dt(priced.etu_btu + priced.adjustment_btu)
            if first_day < earliest:
                earliest = first_day
            base, heat = etu_factors(row)
            as_sent = f"{read.quantity} {read.unit}" if shows_read else ""
            lines.append(
                f"{booking},{cell(row.account)},{cell(read.service_point)},{sc3_group(row)},"
                f"{_therms(base)},{_therms(heat)},{as_sent},{read.quality},{share},{cells},{ending}\n"
            )
        if lines:
            self.first_days[flow_month] = date.fromordinal(earliest)
            self.table.add(lines)

    def sums(self, flow: FlowMonth, account: str) -> Iterator[Row]:
        """Show how the listed rows add up to the sums that the account's lines use."""
        whole = flow.working.reconciliation.accounts.get(account, Reconciled())
        if not (whole.unmeasured or whole.unpriced):
            billed = _figures(flow.billed.reconciliation.accounts.get(account, Reconciled())) if flow.billed else None
            listed = _figures(self._listed[flow.month][account])
            yield from sum_rows("Reads", self.table.title, billed, listed, _figures(whole))


def _figures(sums: Reconciled) -> dict[str, Decimal]:
    return {
        "adjustment_dt": as_dt(sums.btu),
        "amount": unscaled(sums.amount, AMOUNT_PLACES),
        "sc3_early_dt": as_dt(sums.sc3_btu.get(EARLY, 0)),
        "sc3_late_dt": as_dt(sums.sc3_btu.get(LATE, 0)),
    }


@lru_cache(maxsize=20_000)
def _therms(units: int) -> str:
    return plain(quantity(units))
