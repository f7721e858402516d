"""The units that a heading or a cell states, including those that gasday cannot convert."""

import re
from functools import lru_cache
from typing import NamedTuple

from gasday.feeds.values.text import fold, tokens, word_set
from gasday.feeds.values.words import UNITS

FAHRENHEIT, CELSIUS, TENTHS_C = ("F", "C", "tenths_C")
_GAS = {fold(other): unit for unit, others in UNITS.items() for other in (unit, *others.split(","))}
_OTHER_GAS = word_set(
    "m3 sm3 nm3 e3m3 e6m3 103m3 scm mcm cubicmeter cubicmeters cubicmetre cubicmetres mj tj pj btu btus mbtu kbtu "
    "wh mwh gwh bcf tcf kcf cfh scfh mcfh mdt mdth mdths kdt kdth mmdt mmdth ktherms mtherms gal gallons lb lbs kg "
    "liter liters litre litres"
)
_SCALES = word_set("thousand thousands million millions hundred hundreds tens 000 000s 100s 1000s x10 x100 x1000")
_SCALE_BEFORE_A_UNIT = word_set("10 100 1000")
_DEGREES = dict.fromkeys(word_set("c degc celsius centigrade"), CELSIUS) | dict.fromkeys(
    word_set("f degf fahrenheit"), FAHRENHEIT
)
_RUN_TOGETHER = re.compile(r"\w*(?:tmp|temp|temperature|mean|avg|max|min|high|low)([cf])")
_OTHER_MONEY = re.compile(
    r"(?i)(?<![a-z])(?:(?:c|ca|can|cdn|a|au|nz)\$|\$(?:c|ca|can|cdn)(?![a-z])|[cp] ?(?=/)"
    r"|(?:cad|cdn|canadian|eur|euros?|gbp|aud|mxn|cents?|pence|mills)(?![a-z]))|[€£¢¥]|^%$|^percent$"
)
_AROUND_A_UNIT = word_set("per in of a day d us usd dollar dollars deg degree degrees wmo unit wmounit tenths 0 1 std")
_LONGEST_UNIT_WORDS = 3


class Stated(NamedTuple):
    """The units in some text. `rest` are its other words."""

    gas: frozenset[str]
    other_gas: str | None
    """A unit of gas that gasday does not take, or a scale such as "thousands"."""
    temperature: str | None
    other_money: str | None
    rest: tuple[str, ...]

    @property
    def unit(self) -> str | None:
        """The unit of gas, if there is exactly one."""
        return next(iter(self.gas)) if len(self.gas) == 1 and not self.other_gas else None

    @property
    def names_a_unit(self) -> bool:
        return bool(self.gas or self.other_gas or self.temperature or self.other_money)

    @property
    def is_only_a_unit(self) -> bool:
        return self.names_a_unit and not self.rest


@lru_cache(maxsize=5000)
def stated_in(text: str) -> Stated:
    """Find the units in text such as "Usage (thousand cubic feet)" or "C$/GJ"."""
    text = text[:200]
    money = _OTHER_MONEY.search(text)
    words = tokens(_OTHER_MONEY.sub(" ", text).replace("×", "x"))
    gas, other_gas, degrees, rest = set(), None, None, []
    at = 0
    while at < len(words):
        phrase, length = _longest_unit(words, at)
        following, _ = _longest_unit(words, at + length)
        if phrase in _GAS:
            gas.add(_GAS[phrase])
        elif phrase in _OTHER_GAS or phrase in _SCALES or (phrase in _SCALE_BEFORE_A_UNIT and following in _GAS):
            other_gas = " ".join(words[at : at + length])
        elif phrase in _DEGREES:
            degrees = _DEGREES[phrase]
        elif phrase not in _AROUND_A_UNIT:
            rest.append(phrase)
            if found := _RUN_TOGETHER.fullmatch(phrase):
                degrees = found[1].upper()
        at += length
    if degrees == CELSIUS and ("tenths" in words or "0.1" in text):
        degrees = TENTHS_C
    return Stated(frozenset(gas), other_gas, degrees, money[0] if money else None, tuple(rest))


def _longest_unit(words: list[str], at: int) -> tuple[str, int]:
    """Give the longest run of words from here that is a unit, or else the one word. "MM Btu" is not "Btu"."""
    for length in range(_LONGEST_UNIT_WORDS, 1, -1):
        phrase = "".join(words[at : at + length])
        if at + length <= len(words) and (phrase in _GAS or phrase in _OTHER_GAS or phrase in _SCALES):
            return phrase, length
    return "".join(words[at : at + 1]), 1


def temperature_unit(text: str) -> str:
    by_system = {"metric": CELSIUS, "imperial": FAHRENHEIT, "english": FAHRENHEIT, "us": FAHRENHEIT}
    stated = stated_in(text)
    if unit := by_system.get(fold(text)) or (stated.temperature if stated.is_only_a_unit else None):
        return unit
    raise ValueError("it is not a unit of temperature; it is one of F, C, tenths_C")
