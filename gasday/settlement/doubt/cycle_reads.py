"""Cycle reads far above the modelled use of their days."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from gasday.settlement import kinds
from gasday.settlement.doubt.hearing import Doubted, Hearing, withdrawal
from gasday.store import cycle_reads, journal
from gasday.store.questions import Question
from gasday.store.row_sets import Scope
from gasday.tariff.calendar import Month, days
from gasday.tariff.cycles import CycleRead, overlap
from gasday.tariff.numbers import plain, rounded
from gasday.tariff.reconciliation import Stretch
from gasday.tariff.units import BTU_PER_THERM, btu_per_unit
from gasday.tariff.words import CSC_SMALL

_BATCH = 20_000


def doubted_cycle_reads(hearing: Hearing) -> Iterator[Doubted]:
    """Judge the current reads that end in the hearing's days. Only the points with a large read are looked at."""
    tx, first, last = hearing.inputs.tx, hearing.first.toordinal(), hearing.last.toordinal()
    months = [month for month in cycle_reads.months_booked(tx) if cycle_reads.month_of(first) <= month <= last]
    least = _least_quantities(hearing) if months else {}
    for month in months if least else ():
        names = cycle_reads.points_with_large_reads(tx, month, first, last, least)
        for start in range(0, len(names), _BATCH):
            latest = cycle_reads.latest(hearing.stated, [month], names[start : start + _BATCH])
            reads = cycle_reads.current(read for each in latest.values() for read in each)
            for read, question in _high_reads(hearing, reads):
                if first <= read.last_day <= last:
                    yield _with_its_rebill(hearing, read, question)


def _least_quantities(hearing: Hearing) -> dict[str, int]:
    """Give, for each unit, a quantity below which no import's limits could doubt a read."""
    imports = journal.one_import_of_each_limits(hearing.inputs.tx, "cycle_reads")
    therms = [limits.high_cycle_read_therms for number in imports if (limits := hearing.limits_of(number))]
    if not therms:
        return {}
    richest_gas = max((rate.value for rate in hearing.inputs.rates.history("heat_content")), default=None)
    return {unit: int(Fraction(min(therms)) * BTU_PER_THERM / btu) for unit, btu in btu_per_unit(richest_gas).items()}


def _high_reads(hearing: Hearing, reads: list[CycleRead]) -> Iterator[tuple[CycleRead, Question]]:
    """Give the doubted ones among reads of one month. One whose ETU cannot be worked out yet is not billed yet."""
    if not reads:
        return
    # Most days have no large read, and need not load the reconciliation.
    from gasday.settlement.month.reconcile import btu_of, cut_by_row

    inputs, month = hearing.inputs, Month.of(date.fromordinal(reads[0].last_day))
    first = date.fromordinal(min(read.first_day for read in reads))
    sums = inputs.market(first, month.last).running_sums(first, month.last)
    per_unit = {day.toordinal(): inputs.btu_per_unit(day) for day in days(month.first, month.last)}
    for read, parts in cut_by_row(hearing.stated, inputs.view, month, reads):
        btu = btu_of(read, per_unit[read.last_day])
        if btu and (priced := sums.reconcile(btu, parts)):
            question = _question_about(hearing, read, parts, btu, sum(each.etu_btu for each in priced))
            if question and not hearing.is_confirmed(question, read.import_id):
                yield read, question


def _question_about(hearing: Hearing, read: CycleRead, parts: list[Stretch], btu: int, etu: int) -> Question | None:
    limits = hearing.limits_of(read.import_id)
    if (
        limits is None
        or btu <= limits.high_cycle_read_times * etu
        or btu - etu < limits.high_cycle_read_therms * BTU_PER_THERM
    ):
        return None
    accounts = [part.row.account for part in parts if part.is_in_force]
    billed_to = [name for name in accounts if hearing.inputs.accounts[name].service == CSC_SMALL]
    if not billed_to:
        return None
    name, stated = read.service_point, f"{plain(Decimal(read.quantity or 0))} {read.unit}"
    first, last = date.fromordinal(read.first_day), date.fromordinal(read.last_day)
    return Question(
        kinds.HIGH_CYCLE_READ,
        f"{name}\t{first}\t{stated}",
        f"{name} read {stated} from {first} to {last}, over {plain(limits.high_cycle_read_times)} times its ETU of "
        f"{plain(rounded(Fraction(etu, BTU_PER_THERM), 1))} therms; until it is confirmed it is not billed, "
        "and any read that it would replace stands",
        last,
        billed_to[-1],
        name,
        withdrawal=withdrawal("cycle_reads", service_point=name, last_day=last),
    )


def _with_its_rebill(hearing: Hearing, read: CycleRead, question: Question) -> Doubted:
    """Pass over the read with the rest of its cancel and rebill, and any doubtful read that this would bring back."""
    rows = cycle_reads.within(hearing.stated, Scope(frozenset([read.service_point])))
    passed: set[CycleRead] = set()
    doubted = [read]
    while doubted:
        for each in doubted:
            passed |= _rebill_of(each, rows)
        left = cycle_reads.current(row for row in rows if row not in passed)
        back = [row for row in left if any(overlap(row, gone) for gone in passed)]
        doubted = [row for row in back if any(_high_reads(hearing, [row]))]
    return Doubted(question, hearing.recounts.held_back_with(map(cycle_reads.address_of, passed)))


def _rebill_of(read: CycleRead, rows: list[CycleRead]) -> set[CycleRead]:
    """Give the read, the cancellations that came with it, and the other reads that those made room for."""
    same_import, found = [row for row in rows if row.import_id == read.import_id], {read}
    while more := {row for row in same_import if row not in found and any(overlap(row, each) for each in found)}:
        found |= more
    return found
