"""A month's per-therm rates: computed, frozen or filed."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Self

from gasday.settlement.inputs import Inputs
from gasday.settlement.working import Working
from gasday.store import cycle_reads, points
from gasday.tariff import charges
from gasday.tariff.calendar import Month
from gasday.tariff.points import EARLY, LATE, UNDATED
from gasday.tariff.rates import CHARGES
from gasday.tariff.words import CSC_SMALL

TRANSITION_GROUPS = {"transition_cost": EARLY, "transition_surcharge": LATE}


@dataclass
class Charge:
    """With no `per_therm` it is pending, for want of `lacks`."""

    per_therm: Decimal | None = None
    parts: dict[str, Decimal] = field(default_factory=dict)
    filed: bool = False
    lacks: str = ""
    working: Working = field(default_factory=Working)

    def as_json(self) -> list[Any]:
        rate = None if self.per_therm is None else str(self.per_therm)
        return [
            rate,
            {name: str(part) for name, part in self.parts.items()},
            self.filed,
            self.lacks,
            self.working.as_json(),
        ]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        rate, parts, filed, lacks, working = stored
        parts = {name: Decimal(part) for name, part in parts.items()}
        return cls(None if rate is None else Decimal(rate), parts, filed, lacks, Working.from_json(working))


Charges = dict[str, Charge]


def computed(inputs: Inputs, month: Month, frozen: Charges) -> Charges:
    """Every charge by its formula, but for those that a close has frozen."""

    def pools(day: date) -> list[charges.Pool]:
        cohorts = points.cohorts(inputs.view, day).items()
        return [charges.Pool(cohort, inputs.accounts[cohort.account].service, sums) for cohort, sums in cohorts]

    held = charges.Points(pools(month.first), pools(month.last))
    return {name: frozen.get(name) or _compute(inputs, name, month, held) for name in CHARGES}


def _compute(inputs: Inputs, name: str, month: Month, held: charges.Points) -> Charge:
    charge, needs = Charge(), charges.FORMULAS[name].needs
    rates = {rate: term for rate in needs if (term := charge.working.rate(inputs.rates, rate, month.first))}
    try:
        if absent := [rate for rate in needs if rate not in rates]:
            raise charges.UndefinedError(f"no {', '.join(absent)} is in force on {month.first}")
        total, parts = charges.per_therm(name, rates, held)
    except charges.UndefinedError as error:
        charge.lacks = f"{error}; import the rates or points, or the rate filed_{name}"
    else:
        charge.per_therm, charge.parts = total.decimal, {part: term.decimal for part, term in parts.items()}
        charge.working.show(total)
    return charge


def billed(inputs: Inputs, month: Month, by_formula: Charges) -> Charges:
    """The rates that the month is billed at. A transition charge that has not begun is left out."""
    found = {}
    for name, charge in by_formula.items():
        working = Working()
        if filed := working.rate(inputs.rates, f"filed_{name}", month.first):
            found[name] = Charge(filed.decimal, filed=True, working=working)
        elif name not in TRANSITION_GROUPS or charge.per_therm is not None or _has_begun(inputs, name, month):
            found[name] = charge
    return found


def _has_begun(inputs: Inputs, charge: str, month: Month) -> bool:
    """Whether this month or an earlier one began with the charge's first rate, or its filed rate, in force."""
    for name in (charges.FORMULAS[charge].needs[0], f"filed_{charge}"):
        for rate in inputs.rates.history(name):
            starts = Month.of(rate.from_day).plus(rate.from_day.day > 1)
            if starts <= month and inputs.rates.on(name, starts.first):
                return True
    return False


def paid(inputs: Inputs, month: Month) -> set[str]:
    """The charges that some point pays on some day of the month."""
    groups = {(account, group) for account, pool in points.pools(inputs.view, month.first).items() for group in pool}
    groups |= points.groups_joining(inputs.view, month.first, month.last)
    names = {charges.BALANCING[inputs.accounts[account].service] for account, _ in groups}
    has_small = any(account.service == CSC_SMALL for account in inputs.accounts.values())
    if charges.BALANCING[CSC_SMALL] not in names and has_small and cycle_reads.first_day_booked(inputs.view, month):
        # An account whose last point has left still pays on its reconciliation.
        names.add(charges.BALANCING[CSC_SMALL])
    return names | {name for name, pays in TRANSITION_GROUPS.items() for _, group in groups if group in (pays, UNDATED)}
