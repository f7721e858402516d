"""The rates that coming days will need."""

from datetime import date

from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import rates_of
from gasday.settlement.month.charges import TRANSITION_GROUPS
from gasday.store import meter_reads, points
from gasday.tariff.calendar import Month, months
from gasday.tariff.points import UNDATED
from gasday.tariff.units import VOLUMES
from gasday.tariff.words import CSC_ENHANCED, CSC_SERVICES, CSC_SMALL

_HOLDS, _CASHOUT, _RECONCILIATION = "holds accounts", "leaves cashouts pending", "leaves reconciliation pending"
_CASHOUT_RATES = ("transcanada_variable_fuel", "empire_variable_fuel", "dti_variable_fuel", "dti_overinjection")


def rates_needed(inputs: Inputs, first: date, last: date) -> tuple[dict[str, str], list[str]]:
    """Each daily rate with what its absence does, and what is wrong with the monthly rates of those days."""
    services, needed = {account.service for account in inputs.accounts.values()}, {}
    if services - {CSC_ENHANCED}:
        needed["factor_of_adjustment"] = _HOLDS
    if services - set(CSC_SERVICES):
        needed["tolerance_band"] = _HOLDS
    if inputs.rates.history("heat_content") or _reads_volumes(inputs):
        needed["heat_content"] = _HOLDS
    if services.intersection(CSC_SERVICES):
        needed |= dict.fromkeys(_CASHOUT_RATES, _CASHOUT)
    if CSC_SMALL in services:
        needed |= dict.fromkeys(("mendon_transport", "caledonia_transport"), _RECONCILIATION)
    monthly = [
        f"{name} for {month} is pending: {charge.lacks}"
        for month in months(Month.of(first), Month.of(last))
        for name, charge in rates_of(inputs, month).items()
        if charge.per_therm is None
    ]
    if rates_of(inputs, Month.of(last)).keys() & TRANSITION_GROUPS.keys():
        undated = [account for account, pool in points.pools(inputs.view, last).items() if UNDATED in pool]
        monthly += [f"{name} has class 3 points with no sc3_since, so its month cannot close" for name in undated]
    return needed, monthly


def _reads_volumes(inputs: Inputs) -> bool:
    newest = meter_reads.days_read(inputs.tx)[-1:]
    return any(
        row.unit in VOLUMES for day in newest for rows in meter_reads.of_day(inputs.view, day).values() for row in rows
    )
