"""What an account's month comes to, item by item, and what is left to bill after earlier lines."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from gasday.tariff.charges import BALANCING_ITEM, Charge
from gasday.tariff.figures import Figures, Line, Pending
from gasday.tariff.numbers import ZERO, unscaled
from gasday.tariff.points import UNDATED
from gasday.tariff.reconciliation import AMOUNT_PLACES, Reconciled
from gasday.tariff.terms import Step, Term, constant, given, steps_of
from gasday.tariff.units import THERMS_PER_DT, as_dt
from gasday.tariff.words import CSC_SERVICES, HELD

CASHOUT_ITEM, RECONCILIATION_ITEM = "negative_csc_cashout", "reconciliation"
CASHOUT_LEAF, RECONCILIATION_LEAF = "127.38", "127.42 §8"
_CENTS = 2


class Item(NamedTuple):
    """A line's figures before they are booked in a month. A figure that is pending is None."""

    item: str
    quantity: Decimal | None
    unit: str
    rate: Decimal | None
    amount: Decimal | None
    steps: tuple[Step, ...] = ()
    pending: Pending | None = None

    @property
    def is_nothing(self) -> bool:
        return self.quantity == self.amount == ZERO


class ChargeAtRate(NamedTuple):
    """A charge, with the rate at which the month is billed."""

    charge: Charge
    per_therm: Decimal | Pending


@dataclass(frozen=True)
class AccountMonth:
    """An account's settled days of a month, and the cycle reads that are booked in it."""

    service: str
    days: Sequence[Figures]
    reconciled: Reconciled

    def summed(self, column: str) -> Term:
        return given(f"Σ {column}", sum((getattr(day, column) or ZERO for day in self.days), ZERO))

    @property
    def held(self) -> Pending | None:
        return _pending_days([day for day in self.days if day.basis == HELD], "held")

    def has_group(self, sc3_group: str) -> bool:
        """Whether any of its gas went to class 3 points of that group."""
        in_days = any(getattr(day, f"sc3_{sc3_group}_dt") is not None for day in self.days)
        return in_days or sc3_group in self.reconciled.sc3_btu


def month_items(account: AccountMonth, charges: Sequence[ChargeAtRate]) -> list[Item]:
    """Give the account's items. One whose quantity and amount are both zero is left out."""
    items = []
    if account.service in CSC_SERVICES:
        items.append(_cashouts(account))
    if account.reconciled.reads:
        items.append(_reconciliation(account.reconciled))
    items += [_per_therm(account, priced) for priced in charges if _pays(account, priced)]
    return [item for item in items if not item.is_nothing]


def _cashouts(account: AccountMonth) -> Item:
    """Leaf 127.38: the sum of the days' cashouts, each of which is rounded already."""
    unpriced = _pending_days([day for day in account.days if day.pending], "pending")
    quantity = account.held or account.summed("negative_csc_dt").named("quantity", CASHOUT_LEAF)
    amount = account.held or unpriced or account.summed("cashout_amount").named("amount", CASHOUT_LEAF)
    return _item(CASHOUT_ITEM, quantity, "Dt", None, amount)


def _reconciliation(reads: Reconciled) -> Item:
    """Leaf 127.42 §8: the cumulative daily adjustment, with each day priced at its own rate."""
    quantity = reads.unmeasured or _adjustments(reads.btu).named("quantity", RECONCILIATION_LEAF)
    amount: Term | Pending
    if reasons := [pending.because for pending in (reads.unmeasured, reads.unpriced) if pending]:
        amount = Pending("; ".join(reasons))
    else:
        exact = given("Σ adjustment_dt × rate", unscaled(reads.amount, AMOUNT_PLACES))
        amount = exact.named("amount", RECONCILIATION_LEAF, _CENTS)
    return _item(RECONCILIATION_ITEM, quantity, "Dt", None, amount)


def _pays(account: AccountMonth, priced: ChargeAtRate) -> bool:
    """Whether the account has a line for the charge. A filed rate of 0 ends an optional one."""
    charge = priced.charge
    if account.service not in charge.services or (charge.is_optional and priced.per_therm == ZERO):
        return False
    return charge.sc3_group is None or account.has_group(charge.sc3_group) or account.has_group(UNDATED)


def _per_therm(account: AccountMonth, priced: ChargeAtRate) -> Item:
    """Bill the therms that pay the charge at its rate. With no therms, the rate is not needed."""
    charge, used = priced.charge, _paying_dt(account, priced.charge.sc3_group)
    rate = None if isinstance(priced.per_therm, Pending) else priced.per_therm
    if isinstance(used, Pending):
        return _item(charge.item, used, "therm", rate, used)
    therms = (used * constant(THERMS_PER_DT)).named("quantity", charge.leaf)
    if isinstance(priced.per_therm, Pending) and therms.value:
        pending = Pending(f"the rate {charge.name} is pending: {priced.per_therm.because}")
        return _item(charge.item, therms, "therm", rate, pending)
    amount = (therms * given(charge.name, rate or ZERO)).named("amount", charge.leaf, _CENTS)
    return _item(charge.item, therms, "therm", rate, amount)


def _paying_dt(account: AccountMonth, sc3_group: str | None) -> Term | Pending:
    """Give the usage, plus the reconciliation, of the whole account or of one group of its class 3 points."""
    reads = account.reconciled
    if sc3_group and account.has_group(UNDATED):
        return Pending("sc3_since is blank for a class 3 point; import its row with the date")
    if unknown := account.held or reads.unmeasured:
        return unknown
    if sc3_group is None:
        used = account.summed("usage_dt")
        return used + _adjustments(reads.btu) if reads.reads else used
    used = account.summed(f"sc3_{sc3_group}_dt")
    return used + _adjustments(reads.sc3_btu[sc3_group]) if sc3_group in reads.sc3_btu else used


def _adjustments(btu: int) -> Term:
    return given("Σ adjustment_dt", as_dt(btu))


def _pending_days(days: list[Figures], state: str) -> Pending | None:
    if not days:
        return None
    first, *others = days
    which = f"{first.gas_day} and {len(others)} more days are" if others else f"{first.gas_day} is"
    return Pending(f"{which} {state} for want of {first.lacks}")


def _item(name: str, quantity: Term | Pending, unit: str, rate: Decimal | None, amount: Term | Pending) -> Item:
    return Item(
        name,
        quantity=quantity.decimal if isinstance(quantity, Term) else None,
        unit=unit,
        rate=rate,
        amount=amount.decimal if isinstance(amount, Term) else None,
        steps=steps_of(*(term for term in (quantity, amount) if isinstance(term, Term))),
        pending=amount if isinstance(amount, Pending) else None,
    )


def unbilled(items: Mapping[str, Sequence[Item]], billed: Iterable[Line]) -> Iterator[tuple[str, Item]]:
    """Give, with its account, what each item of a flow month now comes to, less all that was billed for it."""
    now = {(account, item.item): item for account, found in items.items() for item in found}
    owed = dict(now)
    for line in billed:
        key = line.account, line.item
        item = owed.get(key) or Item(line.item, ZERO, line.unit, line.rate, ZERO)
        # While an account's usage is unknown, a charge that has dropped out may yet be due.
        usage = now.get((line.account, BALANCING_ITEM))
        if usage and usage.quantity is None and key not in now:
            item = item._replace(quantity=None, amount=None, pending=usage.pending)
        owed[key] = item._replace(
            quantity=None if item.quantity is None else item.quantity - (line.quantity or ZERO),
            amount=None if item.amount is None else item.amount - (line.amount or ZERO),
        )
    return ((account, item) for (account, _), item in owed.items() if not item.is_nothing)


def total_of(lines: Iterable[Line]) -> Decimal | None:
    """Give the sum of the lines' amounts, or None while any is pending."""
    amounts = [line.amount for line in lines]
    return None if None in amounts else sum(filter(None, amounts), ZERO)
