"""The unit or currency that a file states for a field that is read, wherever it states it."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

from gasday.feeds.checks.headings import says
from gasday.feeds.declaration import Field
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values import words
from gasday.feeds.values.text import fold, trim
from gasday.feeds.values.units import FAHRENHEIT, Stated, stated_in, temperature_unit
from gasday.tariff.rates import RATE_UNITS

_TEMPERATURES = ("mean_f", "high_f", "low_f", "temperature")
_GAS_AS_STATED = ("quantity", "register", "previous_register")
_UNIT_BY_SUFFIX = {"dt": "Dt", "therms": "therm", "quantity": "Dt", "low": "Dt", "midpoint": "Dt"}
_UNIT_IN_A_REMARK = re.compile(r"(?i)\b(?:in|units?|uom|measure|measurement|basis)\b\W+([^,;.()]{1,30})")
_US_DOLLARS = {"", "usd", "us", "usdollar", "usdollars", "dollar", "dollars"}
_OTHER_BASE = re.compile(r"(?i)(?:hdd|base)[ _]*(?!65)\d\d\b")


def temperature_unit_in(text: TextRows, places: dict[str, int]) -> str | None:
    """Give the unit that the headings of the temperatures name."""
    described = text.described
    units = (_stated(described[places[name]], name).temperature for name in _TEMPERATURES if name in places)
    return next(filter(None, units), None)


def objections_to_headings(text: TextRows, units_in_rows: Collection[str] = ()) -> Iterator[Objection]:
    """Object to each heading that names another unit than its field is read in.

    `units_in_rows` are the values of the feed's unit column, once they are known.
    """
    described = text.described
    for name, at in text.binding.places.items():
        if text.is_ignored(at) or (name != "quantity" and name in _GAS_AS_STATED and text.binding.has("quantity")):
            continue
        stated = _stated(described[at], name)
        if name == "hdd" and _OTHER_BASE.search(described[at]):
            cause: str | None = "has another base than 65 °F; import the temperatures instead"
        elif name == "value" and (stated.other_money or "%" in described[at]):
            cause = f"is in {stated.other_money or '%'}, and no rate is; convert it first"
        else:
            cause = conflict(text, name, stated, units_in_rows)
        if cause:
            header_says = f"the header says {stated.unit}: " if stated.unit else ""
            yield Objection(text.headings[at], f"{header_says}the column {described[at]!r} {cause}")


def _stated(heading: str, field: str) -> Stated:
    """Find the units in a heading. The field's own name, such as mean_f, says nothing about the file."""
    is_own_name = heading.casefold().replace(" ", "_") == field
    return stated_in("" if is_own_name else heading.removeprefix(f"{field} ("))


def conflict(text: TextRows, field: str, stated: Stated, units_in_rows: Collection[str] = ()) -> str | None:
    """Say how the stated unit differs from the one that the field is read in, if it does."""
    if field == "hdd":
        is_other = stated.temperature not in (None, FAHRENHEIT)
        return "is in °C, and hdd is in °F from a base of 65; import the temperatures instead" if is_other else None
    if field in _TEMPERATURES:
        if {"k", "kelvin"} & set(stated.rest):
            return "is in kelvins; convert it first"
        in_use = _in_use(text, "temperature_unit", units_in_rows)
        return _differing("temperature_unit", stated.temperature, in_use)
    takes_any_unit = field in _GAS_AS_STATED and "unit" in text.feed.field_names
    fixed = _UNIT_BY_SUFFIX.get(field.rpartition("_")[2])
    if not (takes_any_unit or fixed):
        return None
    if stated.other_gas:
        return f"is in {stated.other_gas}, which gasday does not convert; convert it first"
    if takes_any_unit:
        if len(stated.gas) > 1 and not text.binding.has("unit"):
            return f"names both {' and '.join(sorted(stated.gas))}: give --set unit=UNIT"
        return _differing("unit", stated.unit, _in_use(text, "unit", units_in_rows))
    wanted = f"US dollars per {fixed}" if field in ("low", "midpoint") else fixed
    if others := [*filter(None, [stated.other_money]), *sorted(stated.gas - {fixed})]:
        return f"is in {' per '.join(others)}, where {wanted} is wanted; convert it first"
    return None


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


def objections_to_a_column(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to an unread column whose values are units, and not those that the fields are read in."""
    heading = text.headings[at]
    units = {value: stated for value in sorted(values) if (stated := stated_in(value)).is_only_a_unit}
    is_of_money = text.binding.places.keys() & {"low", "midpoint", "value"}
    currencies = sorted(value for value in values if fold(value.partition("/")[0]) not in _US_DOLLARS)
    if is_of_money and currencies and says(heading, "currency ccy curr"):
        other = f"says {currencies[0][:60]!r}, where US dollars per Dt are wanted; convert it first"
        yield Objection(heading, f"the column {heading!r} {other}")
    if len(units) * 2 < len(values):
        return
    settle = f"or {option('ignore', heading)} if it is the unit of something else"
    for name in text.binding.places:
        field = text.feed.field(name)
        unit_field = "temperature_unit" if field.kind == "weather" else "unit"
        if unit_field in text.binding.places or _names_its_own_unit(text, field):
            continue
        for value, stated in units.items():
            if cause := conflict(text, name, stated):
                if "--set" in cause:
                    cause = f"would be read in another unit: give {option('map', f'{unit_field}={heading}')}"
                yield Objection(heading, f"the column {heading!r} says {value!r}, so {name} {cause}, {settle}")
    if units and "value" in text.binding.places:
        yield from objections_to_rates(text, at)


def _names_its_own_unit(text: TextRows, field: Field) -> bool:
    """Whether a point's column says its unit, as "Annual Therms" does. A unit beside it is then the meter's own."""
    return field.kind == "scaled" and bool(stated_in(text.heading(field.name)).gas)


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
            if is_other:
                cause = f"has {name} in {unit!r} on line {line}, and it is in {RATE_UNITS[name]}; convert it first"
                yield Objection(text.headings[at], f"the column {text.headings[at]!r} {cause}")


def objections_to_remarks(text: TextRows) -> Iterator[Objection]:
    """Object to a title or a closing note, such as "Volumes in therms", where the unit is left at its default."""
    if text.binding.has("unit") or text.binding.has("temperature_unit"):
        return
    fields = [
        name
        for name, at in text.binding.places.items()
        if not (text.is_ignored(at) or _names_its_own_unit(text, text.feed.field(name)))
    ]
    for remark, _ in text.remarks():
        for found in _UNIT_IN_A_REMARK.finditer(remark[:1000]):
            unit, _, _ = found[1].partition(" at ")
            for name in fields if stated_in(unit).is_only_a_unit else ():
                if cause := conflict(text, name, stated_in(unit)):
                    yield Objection(text.heading(name), f"it says {remark[:100]!r}, so {name} {cause}")
