"""Deciding where each field comes from, for one file."""

from gasday.feeds.checks.units import objections_to_headings, temperature_unit_in
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.header import Binding, Header
from gasday.feeds.objections import Objections
from gasday.feeds.text_rows import TextRows


def bind(text: TextRows, findings: Findings, objections: Objections) -> None:
    """Set the binding of the rows, or refuse a header that lacks a field or states a unit that would be overruled."""
    if not text.headings:
        return
    old, old_faults, _ = _binding(text, as_first_release=True)
    new, faults, passed_over = _binding(text, as_first_release=False)
    could_be_old = not old_faults and (faults or old != new)
    if objections.by_first_release or (could_be_old and objections.keeps_old_reading):
        new, faults = old, old_faults
    text.binding = new
    objections.make(objections_to_headings(text), text.line)
    if faults:
        raise UnreadableError("; also, ".join(faults) + _error_in(text), text.line)
    for name in passed_over:
        cause = f"the file's own column is passed over for the set value {new.constants[name]!r}"
        findings.warn(text.line, cause, name)


def _error_in(text: TextRows) -> str:
    """Give what JSON of one object says went wrong."""
    from gasday.feeds.readers.json_shapes import error_among

    _, row = next(text.again(select=False), (0, [])) if text.grid.row_count == 1 else (0, [])
    return error_among(zip(text.headings, row, strict=False))


def _binding(text: TextRows, as_first_release: bool) -> tuple[Binding, list[str], list[str]]:
    """Give a binding, its faults, and the fields whose columns give way to a set value."""
    header = Header(text.feed, text.layout, as_first_release)
    found = header.candidates(text.headings, text.outer)
    unit = header.unit_in(found, text.described)
    places = {name: columns[0] for name, columns in found.items() if name not in header.constants}
    if text.hour_columns and text.hour_columns.passes_midnight and "date" in places:
        places.setdefault("gas_day", places.pop("date"))
    constants = dict(header.constants)
    if unit and "unit" not in found:
        constants.setdefault("unit", unit)
    if not as_first_release and "temperature_unit" not in found and (degrees := temperature_unit_in(text, places)):
        constants.setdefault("temperature_unit", degrees)
    passed_over = [name for name in found if name in header.constants]
    return Binding(places, constants), header.faults(found, text.headings, unit), passed_over
