"""The rates that the coming week will need."""

from datetime import date, timedelta
from typing import NamedTuple

from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import rates_of
from gasday.store import meter_reads, points
from gasday.tariff.calendar import Month, days, months
from gasday.tariff.points import UNDATED
from gasday.tariff.units import VOLUMES
from gasday.tariff.words import CSC_ENHANCED, CSC_SERVICES, CSC_SMALL

NOTICE = timedelta(8)
"""How far to look ahead from the last gas day that has closed: the day now flowing, and a week more."""
_HOLDS, _CASHOUT, _RECONCILIATION = "holds accounts", "leaves cashouts pending", "leaves reconciliation pending"
_CASHOUT_RATES = ("transcanada_variable_fuel", "empire_variable_fuel", "dti_variable_fuel", "dti_overinjection")


class Lapse(NamedTuple):
    """The first day on which a rate is not in force, and what comes of that."""

    name: str
    day: date
    effect: str

    def in_words(self) -> str:
        return f"no {self.name} is in force on {self.day}, which {self.effect}"


def expiring_rates(inputs: Inputs, first: date) -> list[Lapse]:
    """Give the daily rates that the site has had, and that end within the notice or have ended."""
    had = {name: effect for name, effect in _daily_rates(inputs).items() if inputs.rates.history(name)}
    return _lapses(inputs, had, first)


def absent_rates(inputs: Inputs, first: date) -> list[Lapse]:
    """Give the daily rates that some day within the notice lacks, whether or not the site ever had them."""
    needed = _daily_rates(inputs)
    if not (inputs.rates.history("heat_content") or _reads_volumes(inputs)):
        del needed["heat_content"]
    return _lapses(inputs, needed, first)


def _daily_rates(inputs: Inputs) -> dict[str, str]:
    """Give each rate that the site's services may need on a day, with what its absence does."""
    services = {account.service for account in inputs.accounts.values()}
    needed = {"heat_content": _HOLDS}
    if services - {CSC_ENHANCED}:
        needed["factor_of_adjustment"] = _HOLDS
    if services - set(CSC_SERVICES):
        needed["tolerance_band"] = _HOLDS
    if services.intersection(CSC_SERVICES):
        needed |= dict.fromkeys(_CASHOUT_RATES, _CASHOUT)
    if CSC_SMALL in services:
        needed |= dict.fromkeys(("mendon_transport", "caledonia_transport"), _RECONCILIATION)
    return needed


def _lapses(inputs: Inputs, needed: dict[str, str], first: date) -> list[Lapse]:
    found = []
    for name, effect in needed.items():
        if without := [day for day in days(first, first + NOTICE) if not inputs.rates.on(name, day)]:
            found.append(Lapse(name, min(without), effect))
    return found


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
