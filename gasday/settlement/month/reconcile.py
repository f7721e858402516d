"""Reconciling the cycle reads booked in a month, a batch at a time."""

from collections.abc import Callable, Iterator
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
from gasday.tariff import calendar, rulebook
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import CycleRead, own_first_day
from gasday.tariff.figures import Pending
from gasday.tariff.reconciliation import Priced, Reconciled, Stretch, stretches
from gasday.tariff.units import to_btu
from gasday.tariff.words import CSC_SMALL


class Detail(NamedTuple):
    """One account's days of a read. `read_btu` is the whole read's; it and `priced` are None while they are pending."""

    read: CycleRead
    stretch: Stretch
    read_btu: int | None
    priced: Priced | None


Sink = Callable[[list[Detail]], None]


class Footing(NamedTuple):
    """What a month is reconciled from, which is enough to do it again years later."""

    as_of: int
    """The entry as of which most inputs are taken."""
    etu_as_of: int
    """The entry as of which the weather and the points are taken."""
    first_day: int | None
    """The ordinal of the earliest day that the reads cover, which takes a pass over them to find."""
    edition: int = rulebook.FIRST.edition


class Reconciliation(NamedTuple):
    footing: Footing
    accounts: dict[str, Reconciled]


def footing_now(inputs: Inputs, month: Month) -> Footing:
    """Give today's footing. While a late change is kept from a day's ETU, it is kept from the reads of that day too."""
    view = inputs.view
    first = cycle_reads.first_day_booked(view, month)
    kept_back = (
        journal.first_change(view.tx, state.as_of, ("weather", "service_points"), state.gas_day, state.gas_day)
        for state in days.unfinished(view.tx)
        if state.waiting and first and first <= state.gas_day.toordinal() <= month.last.toordinal()
    )
    etu_as_of = min((entry - 1 for entry in kept_back if entry), default=view.as_of)
    return Footing(view.as_of, etu_as_of, first, inputs.edition)


def daily_rates(tx: Transaction, footing: Footing, month: Month) -> DailyRates | None:
    """Give the rates of the days that the month's reads cover, if it has any reads."""
    if footing.first_day is None:
        return None
    inputs = Inputs(View(tx, footing.as_of), footing.edition)
    return DailyRates(inputs, View(tx, footing.etu_as_of), date.fromordinal(footing.first_day), month.last)


def reconcile(
    tx: Transaction, footing: Footing, month: Month, sink: Sink | None, only: str | None = None
) -> Reconciliation:
    """Reconcile every account, or `only` that one. `sink` takes the detail."""
    inputs, etu = Inputs(View(tx, footing.as_of), footing.edition), View(tx, footing.etu_as_of)
    accounts = [account for account in inputs.accounts.values() if only in (None, account.account)]
    small = {account.account: Reconciled() for account in accounts if account.service == CSC_SMALL}
    if small and (rates := daily_rates(tx, footing, month)):
        per_unit = {day.toordinal(): inputs.btu_per_unit(day) for day in calendar.days(month.first, month.last)}
        for reads in cycle_reads.booked_in(inputs.view, month, only):
            details = []
            for read, parts in cut_by_row(inputs.view, etu, month, reads):
                btu = btu_of(read, per_unit[read.last_day])
                details += _reconcile_read(read, btu, parts, rates, small)
            if sink:
                sink(details)
    return Reconciliation(footing, {name: totals for name, totals in small.items() if totals.reads})


def cut_by_row(
    view: View, etu: View, month: Month, reads: list[CycleRead]
) -> Iterator[tuple[CycleRead, list[Stretch]]]:
    """Give each of a month's reads that is of a known point, with its own days cut up by the point's rows."""
    names = [read.service_point for read in reads]
    start_months = {cycle_reads.month_of(day) for day in {read.first_day for read in reads}}
    read_dates = cycle_reads.read_dates(view, start_months - {month.first.toordinal()}, names)
    read_dates.update([(read.service_point, read.last_day) for read in reads])
    timelines = points.timelines(etu, names)
    for read in reads:
        if rows := timelines.get(read.service_point):
            first = own_first_day(read.first_day, read.last_day, (read.service_point, read.first_day) in read_dates)
            newest = rows[-1]
            if newest.from_day <= first and newest.to_day is None:
                yield read, [Stretch(first, read.last_day, newest, is_in_force=True)]
            else:
                yield read, list(stretches(rows, first, read.last_day))


@lru_cache(maxsize=50_000)
def _decimal(text: str) -> Decimal:
    return Decimal(text)


def btu_of(read: CycleRead, per_unit: dict[str, Fraction]) -> int | None:
    """Convert a read. It is None for a volume with no heat content."""
    return to_btu(_decimal(read.quantity), per_unit[read.unit]) if read.unit in per_unit else None


def _reconcile_read(
    read: CycleRead, btu: int | None, parts: list[Stretch], rates: DailyRates, small: dict[str, Reconciled]
) -> list[Detail]:
    """Add a read to the totals of the `small` accounts that held its point, and give its detail."""
    all_priced = None if btu is None else rates.sums.reconcile(btu, parts)
    details = []
    for at, stretch in enumerate(parts):
        totals = small.get(stretch.row.account)
        if totals is None or not stretch.is_in_force:
            continue
        totals.reads += 1
        priced = all_priced[at] if all_priced else None
        if priced:
            totals.add(stretch.row, priced)
            if priced.amount is None and not totals.unpriced:
                totals.unpriced = _pending(rates.lack_of_prices(stretch.first_day, stretch.last_day), read)
        elif not totals.unmeasured:
            no_heat_content = f"no heat_content is in force on {date.fromordinal(read.last_day)}"
            lack = no_heat_content if btu is None else rates.lack_of_weather(parts[0].first_day, read.last_day)
            totals.unmeasured = _pending(lack, read)
        details.append(Detail(read, stretch, btu, priced))
    return details


def _pending(lack: str, read: CycleRead) -> Pending:
    return Pending(f"{lack}, which the read of {read.service_point} needs")
