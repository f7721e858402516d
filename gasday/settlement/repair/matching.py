"""Finding the current rows that an operator describes as FIELD=VALUE."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from gasday.errors import UsageError, nearest
from gasday.feeds.constants import typed_parsers
from gasday.feeds.declaration import Feed
from gasday.feeds.rows.weather import observed_at
from gasday.feeds.values.text import fold, short
from gasday.settings.layout import Layout
from gasday.settlement.intake.claims import GONE, NO_LINE, StoredRow
from gasday.settlement.intake.intakes import intake_of
from gasday.store.journal import View
from gasday.store.row_sets import Scope
from gasday.tariff.calendar import EASTERN, gas_day_at

DOUBTED = "doubted"
"""A field of every feed, which is yes for a row that is passed over until its question is answered."""


class Wanted(NamedTuple):
    """The values that a row's fields must have, and a scope that holds every such row."""

    fields: dict[str, Any]
    scope: Scope


def parse(feed: Feed, given: Mapping[str, str]) -> Wanted:
    """Read each value as a cell of its field would be read."""
    takes = (*feed.columns, *feed.fields) if feed.to_stored_fields else feed.columns
    kinds = {field.name: field.kind for field in takes} | {DOUBTED: "yes_or_no"}
    synonyms = {header: field.name for field in takes for header in field.other_headers}
    names, fields = synonyms | {fold(name): name for name in kinds}, {}
    for word, text in given.items():
        if (name := names.get(fold(word))) is None:
            hint = nearest(word, kinds) or f"; they have {', '.join(kinds)}"
            raise UsageError(f"the stored rows of {feed.name} have no field {word!r}{hint}")
        fields[name] = _value(name, kinds[name], text.strip())
    if feed.to_stored_fields:
        fields, days = feed.to_stored_fields(fields)
        if not (fields or days):
            raise UsageError(f"that would match every row of {feed.name}; give a day or a value too")
    elif moment := fields.get("interval_start"):
        days = [gas_day_at(moment)]
    else:
        days = [day for name, day in fields.items() if name == feed.dated_by and day]
    points = frozenset([fields["service_point"]]) if fields.get("service_point") else None
    return Wanted(fields, Scope(points, min(days, default=date.min), max(days, default=date.max)))


def _value(name: str, kind: str, text: str) -> Any:
    if not text:
        return None
    parsers = typed_parsers(Layout(dates="mdy"))
    try:
        if kind not in ("interval_start", "moment"):
            # A point's quantities are stored scaled, and shown as they were written.
            return parsers["amount" if kind == "scaled" else kind](text)
        moment = parsers["moment"](short(text))
        if not isinstance(moment, datetime):
            raise ValueError("it needs a date as well as a time")
    except ValueError as error:
        raise UsageError(f"{name}={text}: {error}") from None
    # In the hour that the clocks repeat, a local time is equal to no time in UTC.
    moment = moment.replace(tzinfo=moment.tzinfo or EASTERN).astimezone(UTC)
    return observed_at(moment) if kind == "moment" else moment


class Matched(NamedTuple):
    """The current rows that match, and every stored row in the scope that was searched."""

    rows: list[StoredRow]
    searched: list[StoredRow]


def matching(view: View, feed: Feed, wanted: Wanted) -> Matched:
    """Find the current rows, doubted or not, that match. Usage from registers is matched by its index."""
    stored, fields = intake_of(feed).stored, dict(wanted.fields)
    must_be_doubted = bool(fields.pop(DOUBTED)) if DOUBTED in fields else None
    searched = stored(view.stated(), feed, wanted.scope)
    rows = [row for row in _current(searched, fields) if _matches(row, fields)]
    if must_be_doubted is None:
        return Matched(rows, searched)
    believed = {row.address for row in stored(view, feed, wanted.scope)}
    doubted_usage = [row for row in searched if row.is_derived and row.address not in believed]
    doubted = {row.address for row in _indexes_behind(doubted_usage, searched, feed)}
    rows = [row for row in rows if (row.address not in believed or row.address in doubted) == must_be_doubted]
    if must_be_doubted and (usage := [row for row in doubted_usage if _matches(row, fields)]):
        # The question names the usage, whose index has no quantity and may be of another day.
        lines = {(row.address.import_id, row.line) for row in searched if not row.is_derived}
        if elsewhere := {row.address.subject for row in usage if (row.address.import_id, row.line) not in lines}:
            searched += stored(view.stated(), feed, Scope(frozenset(elsewhere)))
        rows += [row for row in _indexes_behind(usage, _current(searched, fields), feed) if row not in rows]
    return Matched(rows, searched)


def _current(stored: list[StoredRow], fields: Mapping[str, Any]) -> list[StoredRow]:
    """Give the latest row of each key, where a file stated it."""
    # A point that a complete file has ended is still found by its own row, unless it is the end that is meant.
    is_end_meant = fields.get("to_day") is not None
    latest = {row.claim.key: row for row in stored if is_end_meant or not _only_ends(row)}.values()
    return [row for row in latest if row.claim.value != GONE and not row.is_derived]


def _matches(row: StoredRow, fields: Mapping[str, Any]) -> bool:
    return all(_equal(row.fields.get(name), value) for name, value in fields.items())


def _indexes_behind(usage: list[StoredRow], stored: list[StoredRow], feed: Feed) -> list[StoredRow]:
    """Give the indexes that the usage came from: those of its import and point that have its line, or its day."""

    def ties(row: StoredRow) -> set[tuple[object, ...]]:
        line_and_day = row.line, row.fields.get(feed.dated_by or "")
        return {(row.address.import_id, row.address.subject, each) for each in line_and_day}

    wanted = {tie for row in usage for tie in ties(row)}
    return [row for row in stored if "register" in row.fields and ties(row) & wanted]


def _only_ends(row: StoredRow) -> bool:
    """Whether it is the row with which a complete file ended one that it left out."""
    return row.line == NO_LINE and row.claim.value != GONE


def _equal(stored: object, wanted: object) -> bool:
    """A blank matches a field that is blank, however that is stored."""
    return stored in (None, "") if wanted is None else stored == wanted
