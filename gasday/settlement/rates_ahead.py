"""The rates that the coming week will need."""

from datetime import date, timedelta
from typing import NamedTuple

from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import rates_of
from gasday.store import meter_reads, points
from gasday.tariff.calendar import Month, days, months
from gasday.tariff.points import UNDATED
from gasday.tariff.reconciliation import TRANSPORT_RATES
from gasday.tariff.rulebook import Rules
from gasday.tariff.services import rates_to_cash_out, rates_to_measure
from gasday.tariff.units import VOLUMES
from gasday.tariff.words import CSC_SERVICES, CSC_SMALL

NOTICE = timedelta(8)
"""How far to look ahead from the last gas day that has closed: the day now flowing, and a week more."""
_HOLDS, _CASHOUT, _RECONCILIATION = "holds accounts", "leaves cashouts pending", "leaves reconciliation pending"


class Lapse(NamedTuple):
    """The first day on which a rate is not in force, and what comes of that."""

    name: str
    day: date
    effect: str

    def in_words(self) -> str:
        return f"no {self.name} is in force on {self.day}, which {self.effect}"


def expiring_rates(inputs: Inputs, first: date) -> list[Lapse]:
    """Give the daily rates that the site has had, and that end within the notice or have ended."""
    return [lapse for lapse in _lapses(inputs, first) if inputs.rates.history(lapse.name)]


def absent_rates(inputs: Inputs, first: date) -> list[Lapse]:
    """Give the daily rates that some day within the notice lacks, whether or not the site ever had them."""
    needs_heat_content = inputs.rates.history("heat_content") or _reads_volumes(inputs)
    return [lapse for lapse in _lapses(inputs, first) if lapse.name != "heat_content" or needs_heat_content]


def _lapses(inputs: Inputs, first: date) -> list[Lapse]:
    services = sorted({account.service for account in inputs.accounts.values()})
    found: dict[str, Lapse] = {}
    for day in days(first, first + NOTICE):
        for name, effect in _needed(inputs.rules_on(day), services).items():
            if not inputs.rates.on(name, day):
                found.setdefault(name, Lapse(name, day, effect))
    return list(found.values())


def _needed(rules: Rules, services: list[str]) -> dict[str, str]:
    """Give each rate that those services may need on a day, with what its absence does."""
    needed = {"heat_content": _HOLDS}
    for service in services:
        needed |= dict.fromkeys(rates_to_measure(rules.day_formulas[service]), _HOLDS)
    if any(service in CSC_SERVICES for service in services):
        needed |= dict.fromkeys(rates_to_cash_out(rules.cash_out), _CASHOUT)
    if CSC_SMALL in services:
        needed |= dict.fromkeys(TRANSPORT_RATES, _RECONCILIATION)
    return needed


def _reads_volumes(inputs: Inputs) -> bool:
    """Whether the newest day's reads have a volume among them."""
    newest = max(meter_reads.days_read(inputs.tx), default=None)
    by_point = meter_reads.of_day(inputs.view, newest) if newest else {}
    return any(read.unit in VOLUMES for reads in by_point.values() for read in reads)


def monthly_problems(inputs: Inputs, first: date) -> list[str]:
    """Say what is wrong with the monthly rates of the days within the notice."""
    last = first + NOTICE
    problems = [
        f"{name} for {month} is pending: {charge.lacks}"
        for month in months(Month.of(first), Month.of(last))
        for name, charge in rates_of(inputs, month).items()
        if charge.per_therm is None
    ]
    paid = rates_of(inputs, Month.of(last))
    if any(charge.sc3_group and charge.name in paid for charge in inputs.rules_on(Month.of(last).first).charges):
        undated = [account for account, pool in points.pools(inputs.view, last).items() if UNDATED in pool]
        problems += [f"{name} has class 3 points with no sc3_since, so its month cannot close" for name in undated]
    return problems
