"""The units that a heading or a cell states, including those that gasday cannot convert."""

import re
from functools import lru_cache
from typing import NamedTuple

from gasday.feeds.values.text import fold, tokens, word_set
from gasday.feeds.values.words import UNITS

TEMPERATURE_UNITS = FAHRENHEIT, CELSIUS, TENTHS_C = ("F", "C", "tenths_C")
_GAS = {fold(other): unit for unit, others in UNITS.items() for other in (unit, *others.split(","))}
_OTHER_GAS = word_set(
    "m3 sm3 nm3 e3m3 e6m3 103m3 scm mcm cubicmeter cubicmeters cubicmetre cubicmetres mj tj pj btu btus mbtu kbtu "
    "wh mwh gwh bcf tcf kcf cfh scfh mcfh mdt mdth mdths kdt kdth mmdt mmdth ktherms mtherms bbtu gal gallons "
    "lb lbs kg liter liters litre litres"
)
_SCALES = word_set("thousand thousands million millions hundred hundreds tens 000 000s 100s 1000s x10 x100 x1000")
_SCALE_BEFORE_A_UNIT = word_set("10 100 1000")
_DEGREES = dict.fromkeys(word_set("c cel degc celsius centigrade"), CELSIUS) | dict.fromkeys(
    word_set("f degf fahrenheit"), FAHRENHEIT
)
_RUN_TOGETHER = re.compile(r"\w*(?:tmp|temp|temperature|mean|avg|max|min|high|low)([cf])")
_OTHER_MONEY = re.compile(
    r"(?i)(?<![a-z])(?:(?:c|ca|can|cdn|a|au|nz)\$|\$(?:c|ca|can|cdn)(?![a-z])|[cp] ?(?=/)"
    r"|(?:cad|cdn|canadian|eur|euros?|gbp|aud|mxn|chf|jpy|cents?|cts|usc|pence|mills)(?![a-z]))|[€£¢¥]|^%$|^percent$"
)
_AROUND_A_UNIT = word_set(
    "per in of a day d us usd dollar dollars deg degree degrees wmo unit wmounit tenths 10ths 0 1 std"
)
_LONGEST_UNIT_WORDS = 3
_TENTHS = word_set("tenths tenth 10ths x10")
_BY_SYSTEM = {"metric": CELSIUS, "si": CELSIUS, "imperial": FAHRENHEIT, "english": FAHRENHEIT, "us": FAHRENHEIT}
# A unit at the end of a heading that has no spaces, such as SCHEDTHERMS.
_JOINED_UNIT = (
    r"(?i)\b((?:sched(?:uled)?|nom|net|total|daily|gas|qty|quantity|vol(?:ume)?|usage|low|mid|price){1,4})"
    r"(therms?|dths?|mmbtu|mmcf|[mc]cf|kwh|gj|m3|cad|eur|gbp)\b"
)
_PERIODS = {"h": "hour", "hr": "hour", "d": "day", "mo": "month", "mth": "month", "yr": "year"}
_A_PERIOD = r"(?:/|\b(?:per|an?) |_per_) ?(h|hr|hour|d|day|mo|mth|month|yr|year)(?![a-z])"
_CONDITIONS = r"(?:@|\bat\b) ?1\d\.\d+.*|\b(?:dry|wet|saturated|hhv|gross|net)\b"


class Stated(NamedTuple):
    """The units in some text. `rest` are its other words."""

    gas: frozenset[str]
    other_gas: str | None
    """A unit of gas that gasday does not take, or a scale such as "thousands"."""
    temperature: str | None
    other_money: str | None
    rest: tuple[str, ...]
    period: str | None = None
    """The hour, day, month or year that the unit is for, as in "Dth/hr"."""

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
    text = re.sub(_JOINED_UNIT, r"\1 \2", text[:200])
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
    if degrees and (_TENTHS.intersection(words) or "0.1" in text):
        degrees = f"tenths_{degrees}"
    return Stated(frozenset(gas), other_gas, degrees, money[0] if money else None, tuple(rest), _period(text))


def _period(text: str) -> str | None:
    found = re.search(_A_PERIOD, text.lower())
    return _PERIODS.get(found[1], found[1]) if found else None


def unit_in_a_cell(text: str, may_be_kelvins: bool = False) -> Stated | None:
    """Give the units of a cell that holds nothing else but their terms, as "Dth/hr" and "Mcf @ 14.73" do."""
    if re.fullmatch(r"[\d.,$ -]*", text):
        # "0.00" is a figure, though "000" in a heading means thousands.
        return None
    if fold(text).removesuffix("units") in ("metric", "si"):
        return stated_in(CELSIUS)
    if fold(text) in ("kelvin", "kelvins", "degk") or (may_be_kelvins and text == "K"):
        return stated_in("kelvin")
    stated = stated_in(re.sub(f"(?i){_CONDITIONS}|{_A_PERIOD}", " ", text[:200]))
    return stated._replace(period=_period(text[:200])) if stated.is_only_a_unit else None


def _longest_unit(words: list[str], at: int) -> tuple[str, int]:
    """Give the longest run of words from here that is a unit, or else the one word. "MM Btu" is not "Btu"."""
    for length in range(_LONGEST_UNIT_WORDS, 1, -1):
        phrase = "".join(words[at : at + length])
        if at + length <= len(words) and (phrase in _GAS or phrase in _OTHER_GAS or phrase in _SCALES):
            return phrase, length
    return "".join(words[at : at + 1]), 1


def temperature_unit(text: str) -> str:
    stated = stated_in(text)
    unit = _BY_SYSTEM.get(fold(text)) or (stated.temperature if stated.is_only_a_unit else None)
    if unit in TEMPERATURE_UNITS:
        return unit
    raise ValueError("it is not a unit of temperature; it is one of F, C, tenths_C")
