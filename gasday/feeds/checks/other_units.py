"""Units and currencies that an unread column, a title or a note states, and that the fields are not read in."""

import re
from collections.abc import Collection, Iterator

from gasday.feeds.checks.headings import is_a_label, says
from gasday.feeds.checks.lookalikes import parsed_among
from gasday.feeds.checks.units import OTHER_BASE, conflict, objections_to_rates
from gasday.feeds.objections import Objection, option
from gasday.feeds.remarks import Remark
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values import words
from gasday.feeds.values.text import fold
from gasday.feeds.values.units import Stated, stated_in, temperature_unit, unit_in_a_cell

_US_DOLLARS = r"(?:usd?|unitedstates)?(?:dollars?)?(?:per.*)?"
_CURRENCY_WORDS = "currency ccy curr"
_LONGEST_UNIT_WORDS = 5
_MOST_CUES = 10
_OF_MONEY = ("low", "midpoint", "value")
# A unit after one of these is that of a rate or a factor, and not of the gas.
_OTHER_THAN_GAS = "price prices rate rates charge cost heat heating pressure capacity mdq"
_OTHER_THAN_PRICE = "volume volumes vol quantity quantities qty"
# "1 Dth = 10 therms" and "MDQ 500 Dth" say nothing of the rows. "2026 therms", "000 Dth" and "14.73 Mcf" may.
_AN_AMOUNT = r"(?<![\w/.:-])(?!20\d\d\b|0{3}|14\.\d)\d[\d,.]* ?(?![Ii]n\b)[^\W\d]+(?:(?:/| per )\w+)?"
_NO_DEGREES = r"(?i)\(c\) ?\d{4}|copyright \(c\)|^\W*\([cf]\)"
_A_CUE = r"\b(?:in|units?|uom|measure|measurement|basis|deg|degrees?)\b|[(\[:=°]"
_AFTER_A_CUE = rf"(?i)(?:{_A_CUE})\W*?(?=([\w$€£¢°][^,;:()\[\]]{{0,40}}))"
# These are units wherever they stand. "CF", "GJ", "C" and "thousand" are not.
_PLAIN_UNIT = (
    r"(?i)(?<![\w$])(?:(?:de[ck]a)?therms?|m{0,2}dths?|mmbtus?|[cmb]cf|mmcf|[kmg]wh|(?:e\d)?m[3³]|gigajoules?"
    r"|cubic (?:feet|met[er]+s)|celsius|centigrade|metric units|fahrenheit|cad|cdn|eur|gbp|canadian dollars?)(?!\w)"
    r"|\S*[$€£¢]\s?(?:/|per )\s?\w+|\bC[A-Z]?\$"
)


def objections_to_a_column(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to an unread column whose values are units, and not those that the fields are read in."""
    heading = text.headings[at]
    if cause := _other_currency_or_base(text, heading, values):
        yield Objection(heading, f"the column {heading!r} {cause}")
    is_of_units = says(heading, "unit units uom scale")
    units = {value: stated for value in sorted(values) if (stated := unit_in_a_cell(value, is_of_units))}
    are_initials = is_a_label(heading) and all(len(value) < 3 and value.isalpha() for value in units)
    if len(units) * 2 < len(values) or (are_initials and not is_of_units):
        return
    if "value" in text.binding.places:
        yield from objections_to_rates(text, at)
    settle = f"or {option('ignore', heading)} if it is the unit of something else"
    for name in _fields_with_no_unit_column(text):
        for value, stated in units.items():
            if _could_be_of(name, f"{heading} {value}", stated) and (cause := conflict(text, name, stated)):
                if "--set" in cause and _can_be_mapped(text, values):
                    cause = f"would be read in another unit: give {option('map', f'{_unit_field(text)}={heading}')}"
                yield Objection(heading, f"the column {heading!r} says {value!r}, so {name} {cause}, {settle}")


def objections_to_a_remark(text: TextRows, remark: Remark) -> Iterator[Objection]:
    """Object to a title or a note such as "Volumes in therms". A unit in a field's own heading outranks it."""
    for label, value in remark.statements:
        if cause := _other_currency_or_base(text, label, [value]):
            yield remark.objection(f"which {cause}")
    if text.binding.has("hdd") and re.search(OTHER_BASE, remark.text):
        yield remark.objection("so hdd has another base than 65 °F: import the temperatures instead")
    clauses = {clause: _stated_in_prose(clause) for clause in re.split(r"[;|]|\. |, | and ", remark.text)}
    for name in _fields_with_no_unit_column(text):
        at = text.binding.places[name]
        own = stated_in(text.described[at])
        if text.is_ignored(at) or (own.names_a_unit and name not in _OF_MONEY):
            continue
        for clause, stated in clauses.items():
            # "Converted from Mcf to Dth" names the unit in use too.
            causes = [conflict(text, name, stated._replace(gas=frozenset([unit]))) for unit in stated.gas]
            cause = conflict(text, name, stated)
            if cause and all(causes) and _could_be_of(name, clause, stated):
                yield remark.objection(f"so {name} {cause}")


def _stated_in_prose(clause: str) -> Stated:
    clause = re.sub(_AN_AMOUNT, " ", re.sub(_NO_DEGREES, " ", clause))
    phrases = re.findall(_PLAIN_UNIT, clause)
    for cued in re.findall(_AFTER_A_CUE, clause)[:_MOST_CUES]:
        first_words = cued.split()[:_LONGEST_UNIT_WORDS]
        starts = (" ".join(first_words[:count]) for count in range(len(first_words), 0, -1))
        # "in Thousand Islands" and "Shipper: CF Industries" go on as names.
        whole = (start for start in starts if unit_in_a_cell(start) and not cued[len(start) + 1 :][:1].isupper())
        if phrase := next(whole, None):
            phrases = [other for other in phrases if other not in phrase] + [phrase]
    return unit_in_a_cell(" , ".join(phrases)) or stated_in("")


def _other_currency_or_base(text: TextRows, heading: str, values: Collection[str]) -> str | None:
    if says(heading, _CURRENCY_WORDS) and any(name in text.binding.places for name in _OF_MONEY):
        others = [value for value in values if not re.fullmatch(_US_DOLLARS, fold(re.split("[/(]", value)[0]))]
        if others:
            return f"says {min(others)[:60]!r}, where US dollars per Dt are wanted; convert it first"
    if says(heading, "base balance+point") and text.binding.has("hdd"):
        others = [value for value in values if re.fullmatch(r"(?!65)(1[5-9]|[4-7]\d)(\.\d+)? ?°?[CF]?", value)]
        if others:
            return f"says {min(others)}, and hdd has a base of 65 °F; import the temperatures instead"
    return None


def _could_be_of(field: str, context: str, stated: Stated) -> bool:
    """Whether the unit could be this field's. "$/therm" and "Btu/cf" measure no gas, and a volume's unit no price."""
    if field in _OF_MONEY:
        return bool(stated.other_money) or "$" in context or not says(context, _OTHER_THAN_PRICE)
    is_a_ratio = bool(stated.gas) and stated.other_gas in ("btu", "btus", "mj")
    is_of_another = says(context, _OTHER_THAN_GAS) and not says(context, f"{_OTHER_THAN_PRICE} usage")
    return not (is_a_ratio or is_of_another or stated.other_money or "$" in context)


def _unit_field(text: TextRows) -> str:
    return "temperature_unit" if "temperature_unit" in text.feed.field_names else "unit"


def _can_be_mapped(text: TextRows, values: Collection[str]) -> bool:
    """Whether the feed's field for a unit takes all of the values. "GJ/d" and "Mcf @ 14.73" say more than a unit."""
    parse = words.unit if _unit_field(text) == "unit" else temperature_unit
    return len(parsed_among(values, parse)) == len(values)


def _fields_with_no_unit_column(text: TextRows) -> list[str]:
    """Give the fields that are read. One of a point that says its unit, as "Annual Therms" does, needs no other."""
    if _unit_field(text) in text.binding.places:
        return []
    return [
        name
        for name in text.binding.places
        if not (text.feed.field(name).kind == "scaled" and stated_in(text.heading(name)).gas)
    ]
