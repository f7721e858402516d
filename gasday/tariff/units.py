"""Units of gas. Energy is held in whole Btu, which is 6 decimals of a Dt."""

from decimal import Decimal
from fractions import Fraction

from gasday.tariff.numbers import Exact, divide, unscaled

DT_PLACES = 6
THERMS_PER_DT = 10
BTU_PER_DT = 1_000_000
BTU_PER_THERM = BTU_PER_DT // THERMS_PER_DT
_GJ_PER_DT = Fraction("1.055056")
_BTU_PER = {
    "Dt": Fraction(BTU_PER_DT),
    "therm": Fraction(BTU_PER_THERM),
    "GJ": BTU_PER_DT / _GJ_PER_DT,
    "kWh": BTU_PER_DT * Fraction("0.0036") / _GJ_PER_DT,
}
_CUBIC_FEET_PER = {"cf": 1, "Ccf": 100, "Mcf": 1000, "MMcf": 1_000_000}
VOLUMES = frozenset(_CUBIC_FEET_PER)


def btu_per_unit(heat_content: Decimal | None) -> dict[str, Fraction]:
    """Give the Btu in one of each unit. Without a heat content, the volumes are left out."""
    if heat_content is None:
        return dict(_BTU_PER)
    return _BTU_PER | {unit: feet * Fraction(heat_content) for unit, feet in _CUBIC_FEET_PER.items()}


def to_btu(quantity: Exact, per_unit: Fraction) -> int:
    numerator, denominator = quantity.as_integer_ratio()
    btu, units = per_unit.as_integer_ratio()
    return divide(numerator * btu, denominator * units)


def as_dt(btu: int) -> Decimal:
    return unscaled(btu, DT_PLACES)
