"""What a flow month comes to, line by line."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from gasday.settlement.month.charges import TRANSITION_GROUPS, Charge, Charges
from gasday.settlement.month.reconcile import Reconciled
from gasday.tariff.charges import BALANCING, FORMULAS
from gasday.tariff.figures import Figures
from gasday.tariff.numbers import ZERO, unscaled
from gasday.tariff.points import UNDATED
from gasday.tariff.reconciliation import AMOUNT_PLACES
from gasday.tariff.terms import Step, Term, constant, given, steps_of
from gasday.tariff.units import THERMS_PER_DT, as_dt
from gasday.tariff.words import HELD, Account


class Item(NamedTuple):
    """A line's figures before they are booked in a month. `lacks` says why it is pending."""

    item: str
    quantity: Decimal | None
    unit: str
    rate: Decimal | None
    amount: Decimal | None
    steps: tuple[Step, ...]
    lacks: str

    @property
    def is_nothing(self) -> bool:
        return self.quantity == self.amount == ZERO


def _item(item: str, quantity: Term | None, unit: str, rate: Decimal | None, amount: Term | None, lacks: str) -> Item:
    numbers = [term.decimal if term else None for term in (quantity, amount)]
    return Item(item, numbers[0], unit, rate, numbers[1], steps_of(quantity, amount), "" if amount else lacks)


def _summed(days: Sequence[Figures], column: str) -> Term:
    return given(f"Σ {column}", sum((getattr(day, column) or ZERO for day in days), ZERO))


def _days_lacking(days: list[Figures], state: str) -> str:
    more = f" and {len(days) - 1} more days are" if len(days) > 1 else " is"
    return f"{days[0].gas_day}{more} {state} for want of {days[0].lacks}" if days else ""


def items(account: Account, days: Sequence[Figures], reconciled: Reconciled, charges: Charges) -> list[Item]:
    """A line whose quantity and amount are both zero is left out."""
    return [item for item in _items(account, days, reconciled, charges) if not item.is_nothing]


def _items(account: Account, days: Sequence[Figures], reconciled: Reconciled, charges: Charges) -> Iterator[Item]:
    held = _days_lacking([day for day in days if day.basis == HELD], "held")
    if BALANCING[account.service] == "balancing_csc":
        pending = held or _days_lacking([day for day in days if day.pending], "pending")
        quantity = None if held else _summed(days, "negative_csc_dt").named("quantity", "127.38")
        amount = None if pending else _summed(days, "cashout_amount").named("amount", "127.38")
        yield _item("negative_csc_cashout", quantity, "Dt", None, amount, pending)
    adjustments = given("Σ adjustment_dt", as_dt(reconciled.btu))
    if reconciled.reads:
        lacks = "; ".join(filter(None, (reconciled.unmeasured, reconciled.unpriced)))
        quantity = None if reconciled.unmeasured else adjustments.named("quantity", "127.42 §8")
        amount = given("Σ adjustment_dt × rate", unscaled(reconciled.amount, AMOUNT_PLACES)).named(
            "amount", "127.42 §8", 2
        )
        yield _item("reconciliation", quantity, "Dt", None, None if lacks else amount, lacks)
    unknown = held or reconciled.unmeasured
    used = _summed(days, "usage_dt") + adjustments if reconciled.reads else _summed(days, "usage_dt")
    name = BALANCING[account.service]
    yield _per_therm("balancing_charge", used, unknown, name, charges[name])
    for name, group in TRANSITION_GROUPS.items():
        if name in charges and charges[name].per_therm != 0:
            yield from _transition(name, group, days, reconciled, unknown, charges[name])


def _transition(
    name: str, group: str, days: Sequence[Figures], reconciled: Reconciled, unknown: str, charge: Charge
) -> Iterator[Item]:
    def present(group: str) -> bool:
        return group in reconciled.sc3_btu or any(getattr(day, f"sc3_{group}_dt") is not None for day in days)

    used = _summed(days, f"sc3_{group}_dt")
    if group in reconciled.sc3_btu:
        used += given("Σ adjustment_dt", as_dt(reconciled.sc3_btu[group]))
    if present(UNDATED):
        yield _per_therm(
            name, used, "sc3_since is blank for a class 3 point; import its row with the date", name, charge
        )
    elif present(group):
        yield _per_therm(name, used, unknown, name, charge)


def _per_therm(item: str, dt: Term, unknown: str, name: str, charge: Charge) -> Item:
    leaf = FORMULAS[name].leaf
    therms = None if unknown else (dt * constant(THERMS_PER_DT)).named("quantity", leaf)
    amount = None
    if therms and (charge.per_therm is not None or not therms.value):
        amount = (therms * given(name, charge.per_therm or 0)).named("amount", leaf, 2)
    return _item(
        item, therms, "therm", charge.per_therm, amount, unknown or f"the rate {name} is pending: {charge.lacks}"
    )
