"""Which formula, prices and rates each service's gas day takes."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple, Protocol

from gasday.tariff import citations, csc
from gasday.tariff.cashout import Cashout, cashout
from gasday.tariff.terms import Term, constant, given, total
from gasday.tariff.words import CSC_ENHANCED, CSC_SMALL, DAILY, DAILY_SC10, DAWN, SOUTH_POINT


class Delivered(NamedTuple):
    """An account's gas on each pipeline."""

    empire: Term
    dti: Term
    csc_meter: Term


class GasDay(Protocol):
    """What a formula may ask of its day. Settlement records each answer, and notes any that it lacks."""

    def rate(self, name: str) -> Term: ...

    def low_price(self, index: str) -> Term: ...

    def was_penalised(self) -> bool: ...


DayFormula = Callable[[Term, Delivered, GasDay], csc.Measurement | csc.Imbalance]


def enhanced(usage: Term, delivered: Delivered, day: GasDay) -> csc.Measurement:
    return csc.enhanced_measurement(usage, delivered.empire)


def small(usage: Term, delivered: Delivered, day: GasDay) -> csc.Measurement:
    factor = day.rate("factor_of_adjustment")
    return csc.small_measurement(usage, factor, delivered.empire, delivered.dti, delivered.csc_meter)


def daily_balancing(usage: Term, delivered: Delivered, day: GasDay) -> csc.Imbalance:
    factor, band = day.rate("factor_of_adjustment"), day.rate("tolerance_band")
    return csc.daily_imbalance(usage, factor, total(delivered), band, citations.IMBALANCE_IS_RECORDED)


DAY_FORMULAS: Mapping[str, DayFormula] = {
    CSC_ENHANCED: enhanced,
    CSC_SMALL: small,
    DAILY: daily_balancing,
    DAILY_SC10: daily_balancing,
}


def cash_out(negative_csc: Term, day: GasDay) -> Cashout:
    """Leaf 127.38: price a negative CSC. The over-injection charge counts only if DTI penalised the Company."""
    was_penalised = day.was_penalised()
    return cashout(
        negative_csc,
        dawn_low=day.low_price(DAWN),
        transcanada=day.rate("transcanada_variable_fuel"),
        empire=day.rate("empire_variable_fuel"),
        south_point_low=day.low_price(SOUTH_POINT),
        dti=day.rate("dti_variable_fuel"),
        overinjection=day.rate("dti_overinjection") if was_penalised else given("no_penalty", 0),
    )


STAND_IN = constant(2)
"""Stands for an input whose value does not matter. A formula may divide by it, or by 1 less it."""


class _RatesAsked:
    """A gas day that notes which rates a formula asks for. DTI has penalised the Company on it."""

    def __init__(self) -> None:
        self.names: list[str] = []

    def rate(self, name: str) -> Term:
        self.names.append(name)
        return STAND_IN

    def low_price(self, index: str) -> Term:
        return STAND_IN

    def was_penalised(self) -> bool:
        return True


@cache
def rates_to_measure(formula: DayFormula) -> tuple[str, ...]:
    """Name the rates that a service's formula reads."""
    day = _RatesAsked()
    formula(STAND_IN, Delivered(STAND_IN, STAND_IN, STAND_IN), day)
    return tuple(day.names)


@cache
def rates_to_cash_out(formula: Callable[[Term, GasDay], Cashout]) -> tuple[str, ...]:
    """Name the rates that a cashout may read."""
    day = _RatesAsked()
    formula(STAND_IN, day)
    return tuple(day.names)
