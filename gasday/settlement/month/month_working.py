"""All that a flow month comes to at one entry of the journal. A close stores it."""

import json
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Self

from gasday.settlement.inputs import Inputs
from gasday.settlement.month import charges
from gasday.settlement.month.charges import Charge, Charges
from gasday.settlement.month.lines import Item, items
from gasday.settlement.month.reconcile import Basis, Reconciled, Reconciliation
from gasday.store import days, months
from gasday.store.days import Stored
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Figures
from gasday.tariff.terms import Step


@dataclass
class MonthWorking:
    """`frozen` are the computed rates, which a filed one in `billed` may have replaced. `versions` is by ISO day."""

    as_of: int
    versions: dict[str, int]
    reconciliation: Reconciliation
    frozen: Charges
    billed: Charges
    items: dict[str, list[Item]]

    def encode(self) -> bytes:
        stored = {
            "as_of": self.as_of,
            "versions": self.versions,
            "basis": self.reconciliation.basis,
            "reconciled": {account: asdict(totals) for account, totals in self.reconciliation.accounts.items()},
            "frozen": {name: charge.as_json() for name, charge in self.frozen.items()},
            "billed": {name: charge.as_json() for name, charge in self.billed.items()},
            "items": self.items,
        }
        return json.dumps(stored, default=str).encode()

    @classmethod
    def decode(cls, body: bytes) -> Self:
        stored = json.loads(body)
        accounts = {account: Reconciled(**totals) for account, totals in stored.pop("reconciled").items()}
        stored["reconciliation"] = Reconciliation(Basis(*stored.pop("basis")), accounts)
        for part in ("frozen", "billed"):
            stored[part] = {name: Charge.from_json(charge) for name, charge in stored[part].items()}
        stored["items"] = {account: [_item(*each) for each in found] for account, found in stored["items"].items()}
        return cls(**stored)


def _item(item: str, quantity: str, unit: str, rate: str | None, amount: str, steps: list[Any], lacks: str) -> Item:
    per_therm = None if rate is None else Decimal(rate)
    return Item(item, Decimal(quantity), unit, per_therm, Decimal(amount), tuple(map(Step._make, steps)), lacks)


def stored_reckonings(tx: Transaction, flow_month: Month) -> dict[Month, MonthWorking]:
    """By the month whose close made each, oldest first."""
    return {month: MonthWorking.decode(body) for month, body in months.reckonings(tx, flow_month).items()}


def last_reckoning(tx: Transaction, flow_month: Month) -> MonthWorking | None:
    bodies = list(months.reckonings(tx, flow_month).values())
    return MonthWorking.decode(bodies[-1]) if bodies else None


def current_versions(tx: Transaction, flow_month: Month) -> dict[str, int]:
    return {str(state.gas_day): state.version for state in days.states(tx, flow_month.first, flow_month.last)}


def figures_at(tx: Transaction, versions: dict[str, int]) -> list[Stored]:
    dated = ((date.fromisoformat(day), version) for day, version in versions.items())
    return [stored for day, version in dated for stored in days.figures(tx, day, day, version)]


def reckon(
    inputs: Inputs,
    flow_month: Month,
    versions: dict[str, int],
    reconciliation: Reconciliation,
    frozen: Charges,
) -> MonthWorking:
    computed = charges.computed(inputs, flow_month, frozen)
    billed = charges.billed(inputs, flow_month, computed)
    by_account: dict[str, list[Figures]] = {name: [] for name in reconciliation.accounts}
    for day, *_ in figures_at(inputs.tx, versions):
        by_account.setdefault(day.account, []).append(day)
    found = {
        name: items(inputs.accounts[name], by_account[name], reconciliation.accounts.get(name, Reconciled()), billed)
        for name in sorted(by_account)
    }
    frozen = {name: charge for name, charge in computed.items() if charge.per_therm is not None}
    return MonthWorking(inputs.view.as_of, versions, reconciliation, frozen, billed, found)
