"""The checks that wait until every row of a file has been read."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from gasday.feeds.cells import Column, Parser
from gasday.feeds.checks import counts, times, totals, units, zones
from gasday.feeds.checks.totals import Number, Total
from gasday.feeds.declaration import Field
from gasday.feeds.objections import Objection
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.text import trim


def number_reader(parse: Parser) -> Number:
    """Make a function that gives the number in a cell, or None if it has none."""
    column = Column(Field("total", "number"), parse)
    return lambda cell: value if isinstance(value := column[cell], Decimal) else None


def check_it_is_whole(text: TextRows, totals_rows: list[Total], number: Number) -> None:
    """Refuse a file whose last row, stated count or totals show that it is cut short."""
    text.body.check_the_last_row()
    counts.check_counts(text, number)
    unlabelled = [Total(line, row) for line, row in text.body.lone_figures if not text.hour_columns]
    if totals_rows or unlabelled:
        totals.check_totals(text, totals_rows + unlabelled, number)


def objections_to_what_is_read(text: TextRows, columns: Mapping[str, Column], number: Number) -> Iterator[Objection]:
    """Object to a missing page, and to a unit, a zone or a stamp that the fields' own columns state."""
    yield from counts.objections_to_pages(text)
    yield from counts.objections_to_remarks(text, text.remarks(), number)
    unit_columns = [columns[name] for name in ("unit", "temperature_unit") if name in columns]
    units_in_rows = {
        unit for column in unit_columns for cell, unit in column.items() if trim(cell) and isinstance(unit, str)
    }
    yield from units.objections_to_headings(text, units_in_rows)
    if "value" in columns:
        yield from units.objections_to_rates(text)
    yield from zones.objections_to_headings(text)
    yield from times.objections_to_stamped_days(text, columns)
