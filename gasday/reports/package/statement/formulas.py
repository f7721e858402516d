"""The formulas of a statement's days and reads, each with its authority."""

from collections.abc import Iterator

from gasday.reports.package.statement.days import Days
from gasday.reports.package.statement.workbook import Column
from gasday.reports.tables import Row
from gasday.tariff import citations
from gasday.tariff.billing import RECONCILIATION_LEAF
from gasday.tariff.reconciliation import RATE_PLACES
from gasday.tariff.rulebook import Rules

COLUMNS = (
    Column("used_for", "Used for"),
    Column("figure", "Figure"),
    Column("formula", "Formula"),
    Column("authority", "Leaf or Reading"),
)
NOTES = (
    "The formulas use the names that stand above the columns. A leaf is a page of the tariff, PSC No. 16. A Reading is "
    "a numbered decision of the Company's, where the tariff is silent or unclear.",
    "Rounding is half away from zero (Reading 1). Gas is held to 6 decimals of a Dt, a day's cashout to the cent, and "
    "each part of a per-therm rate to 6 decimals. A read's amount is not rounded to the cent before its line is.",
    "1 Dt = 10 therms = 1,000,000 Btu = 1.055056 GJ, and 1 kWh = 0.0036 GJ. A Ccf is 100 cf and an Mcf 1,000 cf, at "
    "the heat content of the gas day, or of a cycle read's last day.",
    "An early class 3 point joined the class by 1996-11-01 and pays the transition cost. A late one pays the surcharge "
    "(Reading 16).",
)


def of_days(days: Days) -> Iterator[Row]:
    for (figure, formula, authority), accounts in days.formulas.items():
        used_for = f"Days of {', '.join(accounts)}"
        yield {"used_for": used_for, "figure": figure, "formula": formula, "authority": authority}


def of_reads(rules: Rules) -> Iterator[Row]:
    leaf, spread = rules.cite(RECONCILIATION_LEAF), citations.READS_ARE_SPREAD_BY_ETU
    price = "((niagara_midpoint + mendon_transport) + (south_point_midpoint + caledonia_transport)) / 2"
    rate = f"the mean price of the {rules.rolling_days} days before, rounded to {RATE_PLACES} decimals"
    formulas = (
        ("Daily rates", "price", price, f"{leaf}; {citations.reading(8)}"),
        ("Daily rates", "rate", rate, citations.ROLLING_RATE),
        ("Daily rates", "HDD", "max(0, 65 − the day's mean °F)", citations.ETU_IS_LINEAR),
        ("Cycle reads", "a day's ETU", "(base_therms + heat_therms × HDD) / 10", citations.ETU_IS_LINEAR),
        ("Cycle reads", "etu_dt", "Σ a day's ETU, from first_day to last_day", citations.ETU_IS_LINEAR),
        ("Cycle reads", "share_dt", "the read in Dt × etu_dt / the ETU of all of the read's days", spread),
        ("Cycle reads", "adjustment_dt", "share_dt − etu_dt", leaf),
        ("Cycle reads", "amount", "adjustment_dt × Σ (a day's ETU × rate) / etu_dt", f"{leaf}; {spread}"),
        ("Cycle reads", "amount, if etu_dt is 0", "adjustment_dt × the mean rate of its days", spread),
    )
    for cells in formulas:
        yield {column.name: cell for column, cell in zip(COLUMNS, cells, strict=True)}
