"""An ESCO's shares of the cycle reads, and the sums of them that its lines use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from gasday.reports.package.details import cell, fixed, iso
from gasday.reports.package.formats import CHARGE
from gasday.reports.package.statement.flow_month import FlowMonth
from gasday.reports.package.statement.long_table import LongTable
from gasday.reports.package.statement.sums import sum_rows
from gasday.reports.package.statement.workbook import DATE, FINE, Column
from gasday.reports.shares import Share
from gasday.reports.tables import Row
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import plain, unscaled
from gasday.tariff.points import EARLY, LATE, etu_factors, quantity, sc3_group
from gasday.tariff.reconciliation import AMOUNT_PLACES, Reconciled
from gasday.tariff.units import DT_PLACES, as_dt

COLUMNS = (
    Column("flow_month", "Flow month", width=10),
    Column("entry", "Entry", width=10),
    Column("account", "Account"),
    Column("service_point", "Service point"),
    Column("first_day", "First day with you", DATE),
    Column("last_day", "Last day with you", DATE),
    Column("read", "Whole read, as sent"),
    Column("quality", "Quality", width=10),
    Column("share_dt", "Share of the read on these days (Dt)", FINE, 15),
    Column("base_therms", "Base (therms a day)", FINE),
    Column("heat_therms", "Heat (therms a degree day)", FINE),
    Column("etu_dt", "ETU (Dt)", FINE, 15),
    Column("adjustment_dt", "Adjustment (Dt)", FINE, 15),
    Column("amount", "Amount ($, unrounded)", FINE, 15),
    Column("sc3_group", "Class 3 group", width=10),
    Column("why", "Why it changed"),
)
NOTES = (
    "A row is a run of a read's days with you. Of a read that also covers other days, only your share is shown.",
    "A prior period has only the reads that changed: a reversal of each row that was billed, and a charge for its "
    "successor.",
)


class CycleReads:
    def __init__(self, scratch: Path) -> None:
        self.table = LongTable("Cycle reads", COLUMNS, scratch)
        self._listed: defaultdict[Month, defaultdict[str, Reconciled]] = defaultdict(lambda: defaultdict(Reconciled))
        self.first_days: dict[Month, date] = {}
        """The earliest day that is listed for each flow month."""

    def add(self, flow_month: Month, shares: Iterable[Share], entry: str = CHARGE, why: str = "") -> None:
        """List the shares. This runs for every read, so it writes its CSV by hand."""
        booking, ending, listed, lines = f"{flow_month},{entry}", cell(why), self._listed[flow_month], []
        earliest = self.first_days.get(flow_month, flow_month.last).toordinal()
        for (read, (first_day, last_day, row, _), _, priced), shows_read in shares:
            share = worth = ""
            if priced:
                listed[row.account].add(row, priced)
                etu, adjustment, amount = priced
                share = fixed(etu + adjustment, DT_PLACES)
                worth = f"{fixed(etu, DT_PLACES)},{fixed(adjustment, DT_PLACES)},{fixed(amount, AMOUNT_PLACES)}"
            if first_day < earliest:
                earliest = first_day
            base, heat = etu_factors(row)
            as_sent = f"{read.quantity} {read.unit}" if shows_read else ""
            lines.append(
                f"{booking},{cell(row.account)},{cell(read.service_point)},{iso(first_day)},{iso(last_day)},"
                f"{as_sent},{read.quality},{share},{_therms(base)},{_therms(heat)},{worth or ',,'},"
                f"{sc3_group(row)},{ending}\n"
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
