"""An ESCO's days: their quantities, their cashouts with both options, and the daily meters' reads."""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path

from gasday.reports.audience import Audience
from gasday.reports.day_changes import working_of
from gasday.reports.explain.explanation import citation
from gasday.reports.package.details import cell, fixed
from gasday.reports.package.formats import CHARGE, DAILY, REVERSAL
from gasday.reports.package.statement.flow_month import FlowMonth
from gasday.reports.package.statement.long_table import LongTable
from gasday.reports.package.statement.sums import Totals, sum_rows
from gasday.reports.package.statement.workbook import DATE, FINE, MONEY, NUMBER, PRICE, WHOLE, Column, kept
from gasday.reports.tables import Row
from gasday.settlement.working import Working
from gasday.tariff import rulebook
from gasday.tariff.figures import Figures
from gasday.tariff.numbers import ZERO
from gasday.tariff.units import DT_PLACES

_WHOSE = (
    Column("flow_month", "Flow month", width=10),
    Column("gas_day", "Gas day", DATE),
    Column("account", "Account"),
)
COLUMNS = (
    *kept(
        Column("gas_day", "Gas day", DATE),
        Column("account", "Account"),
        Column("entry", "Entry", width=10),
        Column("usage_dt", "Usage (Dt)", FINE, 16),
        Column("adjusted_usage_dt", "Adjusted usage (Dt)", FINE, 16),
        Column("empire_dt", "Empire (Dt)", FINE, 16),
        Column("dti_dt", "DTI (Dt)", FINE, 16),
        Column("csc_meter_dt", "CSC meter (Dt)", FINE, 15),
        Column("negative_csc_dt", "Negative CSC (Dt)", FINE, 15),
        Column("reported_csc_dt", "Reported to DTI (Dt)", WHOLE),
        Column("cashout_amount", "Cashout", MONEY),
        Column("cashout_option", "Option"),
        Column("imbalance_dt", "Imbalance (Dt)", FINE, 15),
        Column("outside_band_dt", "Outside band (Dt)", FINE, 15),
        Column("basis", "Basis", width=11),
    ),
    Column("flow_month", "Flow month", width=10),
    Column("sc3_early_dt", "Early class 3 usage (Dt)", FINE, 15),
    Column("sc3_late_dt", "Late class 3 usage (Dt)", FINE, 15),
    Column("etu", "ETU: (Σ base + Σ heat × HDD) / 10"),
    Column("heat_content", "Heat content (Btu per cf)", NUMBER, 12),
    Column("factor_of_adjustment", "Factor of adjustment", PRICE, 15),
    Column("tolerance_band", "Tolerance band", PRICE),
)
NOTES = (
    "A prior period has only the days that changed: a reversal of each as it was billed, and a charge as it is now.",
)
CASHOUT_COLUMNS = (
    *_WHOSE,
    Column("negative_csc_dt", "Negative CSC (Dt)", FINE, 15),
    Column("dawn_low", "Dawn low ($ per Dt)", PRICE, 10),
    Column("transcanada_variable_fuel", "TransCanada variable and fuel", PRICE, 19),
    Column("empire_variable_fuel", "Empire variable and fuel", PRICE, 15),
    Column("south_point_low", "South Point low ($ per Dt)", PRICE),
    Column("dti_variable_fuel", "DTI variable and fuel", PRICE),
    Column("dti_overinjection", "Penalty, if DTI charged one", PRICE),
    Column("option_A", "Option A ($)", FINE, 15),
    Column("option_B", "Option B ($)", FINE, 15),
    Column("cashout_option", "Lesser"),
    Column("cashout_amount", "Cashout", MONEY),
    Column("notes", "Notes"),
)
_METER_COLUMNS = (
    *_WHOSE,
    Column("service_point", "Service point"),
    Column("read", "Read, as sent"),
    Column("usage_dt", "Usage (Dt)", FINE, 16),
    Column("basis", "Basis"),
    Column("method", "How it was estimated"),
)
METER_NOTES = ("A day's rows add up to its usage. A prior period has only the days that changed, as they now stand.",)
_NAMES = {column.name for column in (*COLUMNS, *CASHOUT_COLUMNS)}
_BILLED_FROM = ("usage_dt", "negative_csc_dt", "cashout_amount", "sc3_early_dt", "sc3_late_dt")


class Days:
    def __init__(self, audience: Audience, scratch: Path) -> None:
        self._audience = audience
        self.rows: list[Row] = []
        self.meters = LongTable("Meter reads", _METER_COLUMNS, scratch)
        self.formulas: dict[tuple[str, str, str], list[str]] = {}
        """The accounts that used each figure's formula and authority."""

    def add(self, flow: FlowMonth, account: str) -> list[Row]:
        """List the account's days, or a prior period's changed ones. Give the rows that show how they add up."""
        billed = [stored.figures for stored in flow.billed_days.get(account, [])]
        now = {stored.figures: stored for stored in flow.days.get(account, [])}
        rows = [_reversal(figures) for figures in billed if figures not in now and self._audience.sees(figures)]
        for figures, stored in now.items():
            if figures not in billed and self._audience.sees(figures):
                working = working_of(flow.tx, stored)
                rows.append(_day_row(figures, working))
                self._add_meters(flow, figures, working)
                self._note_formulas(figures, working)
        rows.sort(key=lambda row: str(row["gas_day"]))
        self.rows += [row | {"flow_month": str(flow.month)} for row in rows]
        before = _summed(map(Figures._asdict, billed)) if flow.billed else None
        return list(sum_rows("Days", "Daily detail", before, _summed(rows), _summed(map(Figures._asdict, now))))

    @property
    def cashouts(self) -> list[Row]:
        return [row for row in self.rows if row["entry"] == CHARGE and row["negative_csc_dt"]]

    def _add_meters(self, flow: FlowMonth, figures: Figures, working: Working) -> None:
        whose = f"{flow.month},{figures.gas_day},{cell(figures.account)}"
        self.meters.add(
            [
                f"{whose},{cell(use.service_point)},{use.stated},{fixed(use.btu, DT_PLACES)},{use.basis},"
                f"{cell(use.method)}\n"
                for use in self._audience.meters(working, figures.gas_day)
            ]
        )

    def _note_formulas(self, figures: Figures, working: Working) -> None:
        rules = rulebook.rules_on(figures.gas_day, working.edition)
        for step in working.steps:
            if cited := citation(step, rules):
                # On the sheet, a day without a penalty has 0 in that column.
                formula = step.formula.replace("no_penalty", "dti_overinjection")
                accounts = self.formulas.setdefault((step.name, formula, cited), [])
                if figures.account not in accounts:
                    accounts.append(figures.account)


def _day_row(figures: Figures, working: Working) -> dict[str, object]:
    row: dict[str, object] = {source.name: Decimal(source.value) for source in working.sources if source.name in _NAMES}
    row |= figures._asdict() | {"entry": CHARGE, "notes": "; ".join(working.notes)}
    row |= {step.name: Decimal(step.value) for step in working.steps if step.name in ("option_A", "option_B")}
    row.setdefault("dti_overinjection", ZERO)
    if figures.pending:
        row["cashout_amount"] = "pending"
    if not working.points:
        row["etu"] = next((step.numbers for step in working.steps if step.name == "usage_dt" and step.leaf), None)
    return row


def _reversal(figures: Figures) -> dict[str, object]:
    row = figures._asdict()
    return row | {name: -row[name] for name in DAILY.summed if row[name]} | {"entry": REVERSAL}


def _summed(rows: Iterable[Row]) -> Totals:
    totals = dict.fromkeys(_BILLED_FROM, ZERO)
    for row in rows:
        for name in totals:
            if isinstance(value := row[name], Decimal):
                totals[name] += value
    return totals
