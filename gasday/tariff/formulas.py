"""Formulas that run too often to record their own working, and so carry the words that describe them."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

Function_co = TypeVar("Function_co", covariant=True)


@dataclass(frozen=True)
class WordedFormula(Generic[Function_co]):
    """A function, as statements and `explain` write it, with the Reading that it rests on."""

    apply: Function_co
    words: str
    reading: str


class Described(NamedTuple):
    """How one figure is worked out, and on what authority."""

    figure: str
    words: str
    authority: str
