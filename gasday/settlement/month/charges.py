"""A month's per-therm rates: computed, frozen by a close, or filed."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Self

from gasday.settlement.inputs import Inputs
from gasday.settlement.working import Working
from gasday.store import cycle_reads, points
from gasday.tariff.calendar import Month
from gasday.tariff.charges import Charge, Points, Pool, UndefinedError
from gasday.tariff.points import UNDATED
from gasday.tariff.rates import has_begun
from gasday.tariff.words import CSC_SMALL


@dataclass
class MonthlyRate:
    """A charge's rate for one month. With no `per_therm` it is pending, and `lacks` says for what."""

    per_therm: Decimal | None = None
    parts: dict[str, Decimal] = field(default_factory=dict)
    filed: bool = False
    lacks: str = ""
    working: Working = field(default_factory=Working)

    def as_json(self) -> list[Any]:
        rate = None if self.per_therm is None else str(self.per_therm)
        parts = {name: str(part) for name, part in self.parts.items()}
        return [rate, parts, self.filed, self.lacks, self.working.as_json()]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        rate, parts, filed, lacks, working = stored
        parts = {name: Decimal(part) for name, part in parts.items()}
        return cls(None if rate is None else Decimal(rate), parts, filed, lacks, Working.from_json(working))


MonthlyRates = dict[str, MonthlyRate]
"""By the name of the charge."""


def computed(inputs: Inputs, month: Month, frozen: MonthlyRates) -> MonthlyRates:
    """Compute every charge by its formula, but for those that a close has frozen."""

    def pools(day: date) -> list[Pool]:
        cohorts = points.cohorts(inputs.view, day).items()
        return [Pool(cohort, inputs.accounts[cohort.account].service, sums) for cohort, sums in cohorts]

    counted = Points(pools(month.first), pools(month.last))
    charges = inputs.rules_on(month.first).charges
    return {charge.name: frozen.get(charge.name) or _compute(inputs, charge, month, counted) for charge in charges}


def _compute(inputs: Inputs, charge: Charge, month: Month, counted: Points) -> MonthlyRate:
    working = Working(edition=inputs.rules_on(month.first).edition)
    rates = {name: term for name in charge.rates if (term := working.use_rate(inputs.rates, name, month.first))}
    try:
        if absent := [name for name in charge.rates if name not in rates]:
            raise UndefinedError(f"no {', '.join(absent)} is in force on {month.first}")
        total, parts = charge.compute(rates, counted)
    except UndefinedError as error:
        lacks = f"{error}; import the rates or points, or the rate {charge.filed_rate}"
        return MonthlyRate(lacks=lacks, working=working)
    working.show(total)
    return MonthlyRate(total.decimal, {name: term.decimal for name, term in parts.items()}, working=working)


def billed(inputs: Inputs, month: Month, by_formula: MonthlyRates) -> MonthlyRates:
    """Give the rates that the month is billed at. A charge that has not begun is left out."""
    found = {}
    for charge in inputs.rules_on(month.first).charges:
        working, rate = Working(), by_formula[charge.name]
        if filed := working.use_rate(inputs.rates, charge.filed_rate, month.first):
            found[charge.name] = MonthlyRate(filed.decimal, filed=True, working=working)
        elif rate.per_therm is not None or has_begun(charge, month, inputs.rates):
            found[charge.name] = rate
    return found


def paid(inputs: Inputs, month: Month) -> set[str]:
    """Name the charges that some point pays on some day of the month."""
    groups = {(account, group) for account, pool in points.pools(inputs.view, month.first).items() for group in pool}
    groups |= points.groups_joining(inputs.view, month.first, month.last)
    payers = {(inputs.accounts[account].service, group) for account, group in groups}
    has_small_account = any(account.service == CSC_SMALL for account in inputs.accounts.values())
    has_small_point = any(service == CSC_SMALL for service, _ in payers)
    if has_small_account and not has_small_point and cycle_reads.first_day_booked(inputs.view, month):
        # An account whose last point has left still pays on its reconciliation.
        payers.add((CSC_SMALL, ""))
    return {
        charge.name
        for charge in inputs.rules_on(month.first).charges
        for service, group in payers
        if service in charge.services and (charge.sc3_group is None or group in (charge.sc3_group, UNDATED))
    }
