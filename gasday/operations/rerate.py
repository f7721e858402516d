"""Rerating a closed month: taking its computed rates afresh. The difference is billed as prior-period lines."""

from gasday.errors import GasdayError
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.charges import MonthlyRates
from gasday.settlement.month.frozen import question_frozen_rates, stale_rates
from gasday.site import Site
from gasday.store import journal, months
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month


def rerate(site: Site, tx: Transaction, month: Month, reason: str) -> MonthlyRates:
    """Rerate the month, and give the rates that moved."""
    if month not in months.closes(tx):
        raise GasdayError(f"{month} is not closed, so its rates follow its inputs already")
    moved = stale_rates(Inputs(View(tx)), month)
    if pending := [f"{name}: {rate.lacks}" for name, rate in moved.items() if rate.per_therm is None]:
        raise GasdayError("\n".join(f"{month} cannot be rerated, for want of {each}" for each in pending))
    journal.record(tx, journal.RERATE, site.clock(), site.actor, reason, month.first.toordinal())
    question_frozen_rates(tx, month.first, site.clock())
    return moved
