"""Reconciling the cycle reads booked in a month, a batch at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from gasday.settlement.inputs import Inputs
from gasday.settlement.month.prices import DailyRates
from gasday.store import cycle_reads, days, journal, points
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff import calendar
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import CycleRead, own_first_day
from gasday.tariff.points import sc3_group
from gasday.tariff.reconciliation import Stretch, stretches
from gasday.tariff.units import to_btu
from gasday.tariff.words import CSC_SMALL

Detail = tuple[CycleRead, str, int, int, int | None, int | None, int | None, int | None]
"""A read, and for one account's days of it: the account, first and last day, then the whole read's Btu, and those
days' ETU and adjustment in Btu and amount in `AMOUNT_PLACES`."""
Sink = Callable[[list[Detail]], None]


@dataclass
class Reconciled:
    """An account's month. `sc3_btu` is by transition group, and the last two say what a pending read waits for."""

    reads: int = 0
    btu: int = 0
    amount: int = 0
    sc3_btu: dict[str, int] = field(default_factory=dict)
    unmeasured: str = ""
    unpriced: str = ""


class Basis(NamedTuple):
    """The entries as of which a month is reconciled: one for the weather and the points, and one for the rest.

    `first_day` is the ordinal of the earliest day that its reads cover, which takes a pass over them to find.
    """

    as_of: int
    etu_as_of: int
    first_day: int | None


class Reconciliation(NamedTuple):
    basis: Basis
    accounts: dict[str, Reconciled]


def basis_now(view: View, month: Month) -> Basis:
    """While a late change is kept from a day's ETU, it is kept from the reads that cover the day too."""
    waiting = [state for state in days.unfinished(view.tx) if state.waiting and state.gas_day <= month.last]
    first = cycle_reads.first_day_booked(view, month)
    kept_back = (
        journal.first_change(view.tx, state.as_of, ("weather", "service_points"), state.gas_day, state.gas_day)
        for state in waiting
        if first and first <= state.gas_day.toordinal()
    )
    return Basis(view.as_of, min((entry - 1 for entry in kept_back if entry), default=view.as_of), first)


def daily_rates(tx: Transaction, basis: Basis, month: Month) -> DailyRates | None:
    inputs, first = Inputs(View(tx, basis.as_of)), basis.first_day
    return DailyRates(inputs, View(tx, basis.etu_as_of), date.fromordinal(first), month.last) if first else None


def reconcile(
    tx: Transaction, basis: Basis, month: Month, sink: Sink | None, only: str | None = None
) -> Reconciliation:
    """Every account, or `only` that one. `sink` takes the detail."""
    inputs, etu = Inputs(View(tx, basis.as_of)), View(tx, basis.etu_as_of)
    accounts = [account for account in inputs.accounts.values() if only in (None, account.account)]
    small = {account.account: Reconciled() for account in accounts if account.service == CSC_SMALL}
    if small and (rates := daily_rates(tx, basis, month)):
        per_unit = {day.toordinal(): inputs.btu_per_unit(day) for day in calendar.days(month.first, month.last)}
        for reads in cycle_reads.booked_in(inputs.view, month, only):
            details: list[Detail] = []
            for read, parts in _by_row(inputs.view, etu, month, reads):
                _reconcile_read(read, parts, per_unit[read.last_day].get(read.unit), rates, small, details)
            if sink:
                sink(details)
    return Reconciliation(basis, {name: totals for name, totals in small.items() if totals.reads})


def _by_row(view: View, etu: View, month: Month, reads: list[CycleRead]) -> Iterator[tuple[CycleRead, list[Stretch]]]:
    """Each read of a known point, with its own days cut up by the point's rows."""
    names = [read[0] for read in reads]
    earlier = {cycle_reads.month_of(day) for day in {read[1] for read in reads}} - {month.first.toordinal()}
    read_dates = cycle_reads.read_dates(view, earlier, names)
    read_dates.update([(read[0], read[2]) for read in reads])
    timelines = points.timelines(etu, names)
    for read in reads:
        name, first, last = read[:3]
        if rows := timelines.get(name):
            first = own_first_day(first, last, (name, first) in read_dates)
            row = rows[-1]
            steady = row.from_day <= first and row.to_day is None
            yield read, [(first, last, row, True)] if steady else list(stretches(rows, first, last))


@lru_cache(maxsize=50_000)
def _decimal(text: str) -> Decimal:
    return Decimal(text)


def _reconcile_read(
    read: CycleRead,
    parts: list[Stretch],
    per_unit: Fraction | None,
    rates: DailyRates,
    small: dict[str, Reconciled],
    details: list[Detail],
) -> None:
    btu = None if per_unit is None else to_btu(_decimal(read.quantity), per_unit)
    priced = None if btu is None else rates.sums.reconcile(btu, parts)
    for at, (first, last, row, held) in enumerate(parts):
        totals = small.get(row.account)
        if totals is None or not held:
            continue
        totals.reads += 1
        if priced is None:
            if not totals.unmeasured:
                no_heat = f"no heat_content is in force on {date.fromordinal(read.last_day)}"
                cause = no_heat if btu is None else rates.no_weather(parts[0][0], read.last_day)
                totals.unmeasured = f"{cause}, which the read of {read.service_point} needs"
            details.append((read, row.account, first, last, btu, None, None, None))
            continue
        etu, adjustment, amount = priced[at]
        totals.btu += adjustment
        if row.service_class == 3:
            totals.sc3_btu[sc3_group(row)] = totals.sc3_btu.get(sc3_group(row), 0) + adjustment
        if amount is None:
            totals.unpriced = totals.unpriced or f"{rates.no_price(first, last)}, which the read of {read[0]} needs"
        else:
            totals.amount += amount
        details.append((read, row.account, first, last, btu, etu, adjustment, amount))
