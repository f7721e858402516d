"""Exact numbers: rounding half away from zero, and the scaled integers that bulk work uses."""

from decimal import Decimal
from fractions import Fraction

Exact = int | Decimal | Fraction
ZERO = Decimal(0)


def divide(numerator: int, denominator: int) -> int:
    """Divide, rounding half away from zero. The denominator is positive."""
    if numerator < 0:
        return -((denominator - 2 * numerator) // (2 * denominator))
    return (2 * numerator + denominator) // (2 * denominator)


def scaled(value: Exact, places: int) -> int:
    """Give the value as a count of units of 10^-places."""
    numerator, denominator = value.as_integer_ratio()
    return divide(numerator * 10**places, denominator)


def unscaled(units: int, places: int) -> Decimal:
    # Built from text, which no decimal context can round.
    return Decimal(f"{units}E-{places}")


def rounded(value: Exact, places: int) -> Decimal:
    return unscaled(scaled(value, places), places)


def plain(value: Exact) -> str:
    """Write a number with no exponent, trailing zeros or negative zero. A fraction is rounded to 12 decimals."""
    text = f"{value if type(value) is Decimal else rounded(value, 12):f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def cents(amount: Decimal) -> str:
    return f"{rounded(amount, 2):f}"
