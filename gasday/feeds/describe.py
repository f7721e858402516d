"""How a file was understood, for an operator who is setting a feed up."""

import json
import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from gasday.feeds.declaration import Record
from gasday.feeds.rows.cycle_reads import cycle_reads
from gasday.feeds.rows.meter_reads import meter_reads
from gasday.feeds.rows.records import as_they_are, records_of
from gasday.feeds.table import Table
from gasday.feeds.values import hours
from gasday.settings.layout import Layout
from gasday.tariff import points
from gasday.tariff.numbers import plain, unscaled
from gasday.tariff.reads import WHOLE_DAY

_SAMPLE_ROWS = 5


class Use(NamedTuple):
    """What became of a column. `column` is blank for a field that has none."""

    column: str
    read_as: str


def uses(table: Table) -> list[Use]:
    """Say what each column is read as, and then what each field with no column is."""
    text, (places, constants) = table.text, table.text.binding
    hourly = text.hour_columns.labels if text.hour_columns else {}
    hourly_marks = text.hour_columns.marks.values() if text.hour_columns else ()
    added = text.hour_columns.headings if text.hour_columns else []
    found = []
    for at, heading in enumerate(text.described[: len(text.headings) - len(added)]):
        roles = [name for name, place in places.items() if place == at]
        if at in text.where:
            roles.append("chooses the rows")
        if at in table.marks.places or at in hourly_marks:
            roles.append("marks rows as estimated or missing")
        if text.hour_columns and at in hourly:
            roles.append(f"quantity, with {text.hour_columns.field} {hourly[at]}")
        if roles or heading:
            found.append(Use(heading, ", ".join(roles) or ("ignored" if text.is_ignored(at) else "skipped")))
    for field in table.feed.fields:
        if constants.get(field.name):
            found.append(Use("", f"{field.name} = {constants[field.name]}"))
        elif field.default and field.name not in places:
            found.append(Use("", f"{field.name} = {field.default}, by default"))
    return found


def sample(table: Table) -> list[Record]:
    """Give the first few rows as they would be stored."""
    return list(islice(stored_rows(table), _SAMPLE_ROWS))


def stored_rows(table: Table) -> Iterable[Record]:
    by_feed = {"meter_reads": _meter_reads, "cycle_reads": _cycle_reads, "service_points": _points}
    return by_feed.get(table.feed.name, records_of)(table)


def _meter_reads(table: Table) -> Iterator[Record]:
    reads = meter_reads(table)
    reads.drop_disputed()
    for (day, point, quality), cells in reads.days.items():
        for slot, (quantity, unit, line) in cells.items():
            when = {"gas_day": date.fromordinal(day), "hour_of_gas_day": None if slot == WHOLE_DAY else slot + 1}
            yield {"service_point": point, **when, "quantity": quantity, "unit": unit, "quality": quality, "line": line}
    yield from (index._asdict() | {"at": _end_of_hour(index.at)} for index in reads.registers)


def _end_of_hour(hour: int) -> str:
    return f"{hours.start_of_hour(hour + 1):%Y-%m-%dT%H:%MZ}"


def _cycle_reads(table: Table) -> Iterator[Record]:
    reads = cycle_reads(table, 0)
    reads.drop_disputed()
    for read in (read for some in reads.by_point.values() for read in some):
        days = {"first_day": date.fromordinal(read.first_day), "last_day": date.fromordinal(read.last_day)}
        row = read._asdict() | days | {"quantity": Decimal(read.quantity or 0)}
        yield {name: value for name, value in row.items() if name != "import_id"}
    yield from (index._asdict() | {"at": date.fromordinal(index.at)} for index in reads.registers)


def _points(table: Table) -> Iterator[Record]:
    scaled = [field.name for field in table.feed.fields if field.kind == "scaled"]
    for row in as_they_are(table):
        yield row | {name: plain(unscaled(row[name], points.PLACES)) for name in scaled if row[name] is not None}


def as_toml(table: Table) -> str:
    """Write the `[feeds.FEED]` table under which the inbox and sources would read such files in the same way."""
    settings = table.layout.model_dump(include=set(Layout.model_fields) - {"complete"}, exclude_defaults=True)
    if "zone" in table.layout.model_fields_set:
        settings["zone"] = table.layout.zone
    return "\n".join([f"[feeds.{table.feed.name}]", *(f"{name} = {_toml(value)}" for name, value in settings.items())])


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _toml(key)} = {_toml(each)}"
            for key, each in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    # JSON writes text, lists of text and truth as TOML does.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
