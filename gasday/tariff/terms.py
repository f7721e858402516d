"""Exact numbers that remember how they were worked out, so that the calculation is its own explanation."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gasday.tariff.numbers import Exact, plain, rounded

_SUM, _PRODUCT, _ATOM = range(3)
ROUNDED_TO = ", rounded to "
"""What parts the exact value of a step from the rounded one."""


class Step(NamedTuple):
    """One named result: its formula in words, and again with the numbers filled in.

    `leaf` is its authority: a leaf's number, a Reading, or nothing for a mere sum.
    """

    name: str
    leaf: str
    formula: str
    numbers: str
    value: str


@dataclass(frozen=True, slots=True)
class Term:
    """A number with its formula. `binding` says when the formula needs brackets within another."""

    value: Fraction
    formula: str
    numbers: str
    binding: int = _ATOM
    steps: tuple[Step, ...] = ()

    def __add__(self, other: "Term") -> "Term":
        return self._join("+", other, self.value + other.value, _SUM, _SUM)

    def __sub__(self, other: "Term") -> "Term":
        return self._join("−", other, self.value - other.value, _SUM, _PRODUCT)

    def __mul__(self, other: "Term") -> "Term":
        return self._join("×", other, self.value * other.value, _PRODUCT, _PRODUCT)

    def __truediv__(self, other: "Term") -> "Term":
        return self._join("/", other, self.value / other.value, _PRODUCT, _ATOM)

    def __neg__(self) -> "Term":
        formula, numbers = self._within(_ATOM)
        return Term(-self.value, f"−{formula}", f"−{numbers}", _PRODUCT, self.steps)

    def _within(self, binding: int) -> tuple[str, str]:
        if self.binding < binding:
            return f"({self.formula})", f"({self.numbers})"
        return self.formula, self.numbers

    def _join(self, sign: str, other: "Term", value: Fraction, binding: int, right_binding: int) -> "Term":
        formula, numbers = (
            f"{left} {sign} {right}"
            for left, right in zip(self._within(binding), other._within(right_binding), strict=True)
        )
        return Term(value, formula, numbers, binding, steps_of(self, other))

    def named(self, name: str, leaf: str, places: int | None = None) -> "Term":
        """Record this as a step of the working, rounded if `places` is given."""
        value = self.value if places is None else Fraction(rounded(self.value, places))
        result = plain(value) if value == self.value else f"{plain(self.value)}{ROUNDED_TO}{plain(value)}"
        return given(name, value, (*self.steps, Step(name, leaf, self.formula, self.numbers, result)))

    @property
    def decimal(self) -> Decimal:
        return Decimal(plain(self.value))


def given(name: str, value: Exact, steps: tuple[Step, ...] = ()) -> Term:
    """Make a term of an input, under the name by which users know it."""
    text = plain(value)
    return Term(Fraction(value), name, f"({text})" if value < 0 else text, _ATOM, steps)


def constant(value: int) -> Term:
    return given(str(value), value)


def steps_of(*terms: Term | None) -> tuple[Step, ...]:
    """Give each step once, after those that it uses."""
    return tuple(dict.fromkeys(step for term in terms if term for step in term.steps))


def _call(name: str, value: Fraction, *terms: Term) -> Term:
    formula, numbers = ", ".join(t.formula for t in terms), ", ".join(t.numbers for t in terms)
    return Term(value, f"{name}({formula})", f"{name}({numbers})", _ATOM, steps_of(*terms))


def greater(left: Term, right: Term) -> Term:
    return _call("max", max(left.value, right.value), left, right)


def lesser(left: Term, right: Term) -> Term:
    return _call("min", min(left.value, right.value), left, right)


def total(terms: Iterable[Term]) -> Term:
    first, *others = terms
    return sum(others, first)
