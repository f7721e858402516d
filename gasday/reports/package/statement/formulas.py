"""The formulas of a statement's days and reads, each with its authority."""

from collections.abc import Iterator, Sequence

from gasday.reports.package.statement.days import Days
from gasday.reports.package.statement.workbook import Column
from gasday.reports.tables import Row
from gasday.tariff import described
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


def of_reads(editions: Sequence[Rules]) -> Iterator[Row]:
    for used_for, describe in (("Daily rates", described.of_daily_rates), ("Cycle reads", described.of_cycle_reads)):
        for figure, formula, authority in described.with_revisions(describe, editions):
            yield {"used_for": used_for, "figure": figure, "formula": formula, "authority": authority}
