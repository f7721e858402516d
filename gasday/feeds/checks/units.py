"""The unit or currency that a file states for a field that is read, and how it may differ from the one in use."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values import words
from gasday.feeds.values.cycles import cycle_in
from gasday.feeds.values.text import trim, word_set
from gasday.feeds.values.units import FAHRENHEIT, TEMPERATURE_UNITS, Stated, stated_in, temperature_unit, unit_in_a_cell
from gasday.tariff.rates import RATE_UNITS

_TEMPERATURES = ("mean_f", "high_f", "low_f", "temperature")
_GAS_AS_STATED = ("quantity", "register", "previous_register")
_UNIT_BY_SUFFIX = {"dt": "Dt", "therms": "therm", "quantity": "Dt", "low": "Dt", "midpoint": "Dt"}
OTHER_BASE = r"(?i)(?:hdd|base(?: temp\w*)?(?: of)?)[ _:=]*(?!65)(?:1[5-9]|[4-7]\d)(?![\d/-])"
# What a bracket after a figure's heading may hold, besides a unit. A longer word, such as "scheduled", is no unit.
_PLAIN_WORDS = word_set("net gross total daily dry raw final gas rec del avg mean max min high low mid air 2m u s")
_LONGEST_UNIT = 5


def temperature_unit_in(text: TextRows, places: dict[str, int]) -> str | None:
    """Give the unit that the headings of the temperatures name."""
    described = text.described
    units = (_stated(described[places[name]], name).temperature for name in _TEMPERATURES if name in places)
    return next((unit for unit in units if unit in TEMPERATURE_UNITS), None)


def objections_to_headings(text: TextRows, units_in_rows: Collection[str] = ()) -> Iterator[Objection]:
    """Object to each heading that names another unit than its field is read in.

    `units_in_rows` are the values of the feed's unit column, once they are known.
    """
    described = text.described
    for name, at in text.binding.places.items():
        if text.is_ignored(at) or (name != "quantity" and name in _GAS_AS_STATED and text.binding.has("quantity")):
            continue
        stated = _stated(described[at], name)
        if name == "hdd" and re.search(OTHER_BASE, described[at]):
            cause: str | None = "has another base than 65 °F; import the temperatures instead"
        elif name == "value" and "%" in described[at]:
            cause = "is in %, and no rate is; convert it first"
        elif name in _TEMPERATURES and _are_mixed(text, stated):
            cause = f"is in {stated.temperature}, and another temperature is not; convert one of them first"
        else:
            cause = conflict(text, name, stated, units_in_rows) or _unknown_unit(text, name, described[at])
        if cause:
            header_says = f"the header says {stated.unit}: " if stated.unit else ""
            yield Objection(text.headings[at], f"{header_says}the column {described[at]!r} {cause}")


def _are_mixed(text: TextRows, stated: Stated) -> bool:
    first = temperature_unit_in(text, text.binding.places)
    return None not in (first, stated.temperature) and first != stated.temperature


def _unknown_unit(text: TextRows, field: str, heading: str) -> str | None:
    """Say so if the heading has what may be a unit in brackets, and nothing else gives the field's unit."""
    unit_field = "temperature_unit" if field in _TEMPERATURES else "unit"
    is_measured = field in _TEMPERATURES or field.rpartition("_")[2] in _UNIT_BY_SUFFIX
    if not is_measured or text.binding.has(unit_field):
        return None
    for part in re.findall(r"[(\[]([^)\]]*)", heading[:200]):
        words = set() if cycle_in(part) or unit_in_a_cell(part) else set(stated_in(part).rest) - _PLAIN_WORDS
        if "tenths" in part.casefold() or any(len(word) <= _LONGEST_UNIT for word in words):
            ignore = option("ignore", text.heading(field))
            return f"says {part!r}, which is no known unit: convert it first, or give {ignore} beside its --map"
    return None


def _stated(heading: str, field: str) -> Stated:
    """Find the units in a heading. The field's own name, such as mean_f, says nothing about the file."""
    is_own_name = heading.casefold().replace(" ", "_") == field
    return stated_in("" if is_own_name else heading.removeprefix(f"{field} ("))


def conflict(text: TextRows, field: str, stated: Stated, units_in_rows: Collection[str] = ()) -> str | None:
    """Say how the stated unit differs from the one that the field is read in, if it does."""
    if field == "hdd":
        is_other = stated.temperature not in (None, FAHRENHEIT)
        return "is in °C, and hdd is in °F from a base of 65; import the temperatures instead" if is_other else None
    if field == "value" and stated.other_money:
        return f"is in {stated.other_money}, and no rate is; convert it first"
    if field in _TEMPERATURES:
        if {"k", "kelvin"} & set(stated.rest):
            return "is in kelvins; convert it first"
        if stated.temperature not in (None, *TEMPERATURE_UNITS):
            return "is in tenths of °F; convert it first"
        in_use = _in_use(text, "temperature_unit", units_in_rows)
        return _differing("temperature_unit", stated.temperature, in_use)
    takes_any_unit = field in _GAS_AS_STATED and "unit" in text.feed.field_names
    fixed = _UNIT_BY_SUFFIX.get(field.rpartition("_")[2])
    if not (takes_any_unit or fixed):
        return None
    if stated.other_gas:
        return f"is in {stated.other_gas}, which gasday does not convert; convert it first"
    if field == "quantity" and stated.gas and stated.period and stated.period not in _periods_of_a_row(text):
        return f"is a rate for each {stated.period}, and not the gas of its row; convert it first"
    if takes_any_unit:
        if len(stated.gas) > 1 and not text.binding.has("unit"):
            return f"names both {' and '.join(sorted(stated.gas))}: give --set unit=UNIT"
        return _differing("unit", stated.unit, _in_use(text, "unit", units_in_rows))
    wanted = f"US dollars per {fixed}" if field in ("low", "midpoint") else fixed
    if others := [*filter(None, [stated.other_money]), *sorted(stated.gas - {fixed})]:
        return f"is in {' per '.join(others)}, where {wanted} is wanted; convert it first"
    return None


def _periods_of_a_row(text: TextRows) -> set[str]:
    """Give the periods that a row may cover. One with both a start and an end may be an hour or a gas day."""
    if text.feed.name == "cycle_reads":
        return {"month"}
    times = [name for name in ("interval_start", "interval_end", "hour_ending") if text.binding.has(name)]
    if len(times) > 1:
        return {"hour", "day"}
    return {"hour"} if times else {"day"}


def _in_use(text: TextRows, unit_field: str, units_in_rows: Collection[str]) -> Collection[str]:
    if unit_field in text.binding.places:
        return units_in_rows
    parse = words.unit if unit_field == "unit" else temperature_unit
    with suppress(ValueError):
        return [parse(text.binding.constants.get(unit_field) or str(text.feed.field(unit_field).default))]
    return ()


def _differing(unit_field: str, stated: str | None, in_use: Collection[str]) -> str | None:
    others = sorted(set(in_use) - {stated})
    if stated is None or not others:
        return None
    return f"is in {stated}, but would be read in {others[0]}: if it is right, give --set {unit_field}={stated}"


def objections_to_rates(text: TextRows, unit_place: int | None = None) -> Iterator[Objection]:
    """Object to a rate whose unit is not its own. The unit is in the given column, or else in the value's heading."""
    places, constants = text.binding
    at = places["value"] if unit_place is None else unit_place
    if text.is_ignored(at):
        return
    for line, row in text.again():
        unit = text.described[at] if unit_place is None else trim(row[at])
        with suppress(ValueError):
            name = words.rate_name(trim(row[places["name"]]) if "name" in places else constants["name"])
            stated, own = stated_in(unit), stated_in(RATE_UNITS[name])
            is_other = stated.other_money or stated.gas - own.gas or stated.other_gas not in (None, own.other_gas)
            if is_other or stated.period not in (None, "year", own.period):
                cause = f"has {name} in {unit!r} on line {line}, and it is in {RATE_UNITS[name]}; convert it first"
                yield Objection(text.headings[at], f"the column {text.headings[at]!r} {cause}")
