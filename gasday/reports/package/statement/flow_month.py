"""What all of a bill's statements share about one of its flow months."""

from functools import cached_property

from gasday.settlement.inputs import Inputs
from gasday.settlement.month.month_working import MonthWorking, figures_at, last_working
from gasday.settlement.month.prices import DailyRates
from gasday.settlement.month.reconcile import Footing, daily_rates, footing_now
from gasday.store.days import StoredFigures
from gasday.store.transaction import Transaction
from gasday.tariff import rulebook
from gasday.tariff.calendar import Month
from gasday.tariff.reconciliation import Reconciled


class ReadPricing:
    """The footing on which a month's reads are reconciled, with the rates of their days."""

    def __init__(self, tx: Transaction, month: Month, footing: Footing) -> None:
        self.tx, self.month, self.footing = tx, month, footing

    @classmethod
    def now(cls, inputs: Inputs, month: Month) -> "ReadPricing":
        return cls(inputs.tx, month, footing_now(inputs, month))

    @cached_property
    def rates(self) -> DailyRates | None:
        return daily_rates(self.tx, self.footing, self.month)


class FlowMonth:
    """A flow month as it now stands. A prior period also has the working that it was last `billed` by."""

    def __init__(self, tx: Transaction, month: Month, working: MonthWorking) -> None:
        self.tx, self.month, self.working = tx, month, working
        self.rules = rulebook.rules_on(month.first, working.edition)
        self.billed = last_working(tx, month)
        self.pricing = ReadPricing(tx, month, working.reconciliation.footing)
        self.billed_pricing = ReadPricing(tx, month, self.billed.reconciliation.footing) if self.billed else None
        self.days = _by_account(figures_at(tx, working.versions))
        self.billed_days = _by_account(figures_at(tx, self.billed.versions) if self.billed else [])

    def class_3_sums_moved(self, account: str) -> bool:
        """Whether the reads of the account's class 3 points come to something else than was billed."""
        workings = (self.billed or self.working, self.working)
        before, after = (each.reconciliation.accounts.get(account, Reconciled()).sc3_btu for each in workings)
        return before != after


def _by_account(days: list[StoredFigures]) -> dict[str, list[StoredFigures]]:
    found: dict[str, list[StoredFigures]] = {}
    for stored in days:
        found.setdefault(stored.figures.account, []).append(stored)
    return found
