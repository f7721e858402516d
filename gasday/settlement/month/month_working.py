"""All that a flow month comes to at one entry of the journal, and how. A close stores it."""

import json
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Self

from gasday.settlement.inputs import Inputs
from gasday.settlement.month import charges
from gasday.settlement.month.charges import MonthlyRate, MonthlyRates
from gasday.settlement.month.reconcile import Footing, Reconciliation
from gasday.store import days, months
from gasday.store.days import StoredFigures
from gasday.store.transaction import Transaction
from gasday.tariff import rulebook
from gasday.tariff.billing import AccountMonth, ChargeAtRate, Item
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Figures, Pending
from gasday.tariff.reconciliation import Reconciled
from gasday.tariff.terms import Step


@dataclass
class MonthWorking:
    """A flow month's items by account, with all that they were worked out from."""

    as_of: int
    edition: int
    versions: dict[date, int]
    """The version of each of its days."""
    reconciliation: Reconciliation
    frozen: MonthlyRates
    """The computed rates."""
    billed: MonthlyRates
    """The rates that it is billed at: the computed ones, but for any that a filed rate replaces."""
    items: dict[str, list[Item]]

    def encode(self) -> bytes:
        stored = {
            "as_of": self.as_of,
            "edition": self.edition,
            "versions": {str(day): version for day, version in self.versions.items()},
            "basis": self.reconciliation.footing,
            "reconciled": {account: asdict(totals) for account, totals in self.reconciliation.accounts.items()},
            "frozen": {name: rate.as_json() for name, rate in self.frozen.items()},
            "billed": {name: rate.as_json() for name, rate in self.billed.items()},
            "items": self.items,
        }
        return json.dumps(stored, default=str).encode()

    @classmethod
    def decode(cls, body: bytes) -> Self:
        """Read the stored form. Nothing in it is pending, or the month could not have closed."""
        stored = json.loads(body)
        reconciled = {
            account: Reconciled(totals["reads"], totals["btu"], totals["amount"], totals["sc3_btu"])
            for account, totals in stored["reconciled"].items()
        }
        return cls(
            as_of=stored["as_of"],
            edition=stored.get("edition", rulebook.FIRST.edition),
            versions={date.fromisoformat(day): version for day, version in stored["versions"].items()},
            reconciliation=Reconciliation(Footing(*stored["basis"]), reconciled),
            frozen={name: MonthlyRate.from_json(rate) for name, rate in stored["frozen"].items()},
            billed={name: MonthlyRate.from_json(rate) for name, rate in stored["billed"].items()},
            items={account: [_stored_item(each) for each in found] for account, found in stored["items"].items()},
        )


def _stored_item(stored: list[Any]) -> Item:
    name, quantity, unit, rate, amount, steps, _ = stored
    per_therm = None if rate is None else Decimal(rate)
    return Item(name, Decimal(quantity), unit, per_therm, Decimal(amount), tuple(Step(*step) for step in steps))


def stored_workings(tx: Transaction, flow_month: Month) -> dict[Month, MonthWorking]:
    """Give a flow month's workings, by the month whose close made each, oldest first."""
    return {month: MonthWorking.decode(body) for month, body in months.workings(tx, flow_month).items()}


def last_working(tx: Transaction, flow_month: Month) -> MonthWorking | None:
    bodies = list(months.workings(tx, flow_month).values())
    return MonthWorking.decode(bodies[-1]) if bodies else None


def current_versions(tx: Transaction, flow_month: Month) -> dict[date, int]:
    return {state.gas_day: state.version for state in days.states(tx, flow_month.first, flow_month.last)}


def figures_at(tx: Transaction, versions: dict[date, int]) -> list[StoredFigures]:
    return [stored for day, version in versions.items() for stored in days.figures(tx, day, day, version)]


def work_out_month(
    inputs: Inputs, flow_month: Month, versions: dict[date, int], reconciliation: Reconciliation, frozen: MonthlyRates
) -> MonthWorking:
    """Apply the rules of the month's first day to those versions of its days, and to its reconciliation."""
    rules = inputs.rules_on(flow_month.first)
    computed = charges.computed(inputs, flow_month, frozen)
    billed = charges.billed(inputs, flow_month, computed)
    priced = [
        ChargeAtRate(charge, Pending(rate.lacks) if rate.per_therm is None else rate.per_therm)
        for charge in rules.charges
        if (rate := billed.get(charge.name))
    ]
    days_of: dict[str, list[Figures]] = {name: [] for name in reconciliation.accounts}
    for stored in figures_at(inputs.tx, versions):
        days_of.setdefault(stored.figures.account, []).append(stored.figures)
    items = {}
    for name in sorted(days_of):
        reconciled = reconciliation.accounts.get(name, Reconciled())
        items[name] = rules.month_items(AccountMonth(inputs.accounts[name].service, days_of[name], reconciled), priced)
    frozen = {name: rate for name, rate in computed.items() if rate.per_therm is not None}
    return MonthWorking(inputs.view.as_of, inputs.edition, versions, reconciliation, frozen, billed, items)
