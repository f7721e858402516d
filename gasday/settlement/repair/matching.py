"""Finding the current rows that an operator describes as FIELD=VALUE."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from gasday.errors import UsageError, nearest
from gasday.feeds import cells
from gasday.feeds.declaration import Feed
from gasday.feeds.rows.weather import observed_at
from gasday.feeds.values.dates import Dates
from gasday.feeds.values.numbers import Numbers
from gasday.feeds.values.text import fold
from gasday.settlement.intake.claims import GONE, NO_LINE, StoredRow
from gasday.settlement.intake.intakes import intake_of
from gasday.store.journal import View
from gasday.store.row_sets import Scope
from gasday.tariff.calendar import EASTERN, gas_day_at

DOUBTED = "doubted"
"""A field of every feed, which is yes for a row that is passed over until its question is answered."""
# The fields of a read that are stored, where a file may give many more.
_STORED_FIELDS = {
    "meter_reads": ("service_point", "gas_day", "interval_start", "quantity", "register", "serial", "unit", "quality"),
    "cycle_reads": ("service_point", "first_day", "last_day", "quantity", "register", "serial", "unit", "quality"),
}
_DAY_FIELDS = {"meter_reads": "gas_day", "cycle_reads": "last_day"}


class Wanted(NamedTuple):
    """The values that a row's fields must have, and a scope that holds every such row."""

    fields: dict[str, Any]
    scope: Scope


def fields_of(feed: Feed) -> list[str]:
    """Name the fields that a feed's stored rows have."""
    return list(_STORED_FIELDS.get(feed.name) or (column.name for column in feed.columns))


def parse(feed: Feed, given: Mapping[str, str]) -> Wanted:
    """Read each value as a cell of its field would be read."""
    kinds = {field.name: field.kind for field in (*feed.fields, *feed.columns) if field.name in fields_of(feed)}
    if feed.name == "prices":
        kinds |= {field.name: field.kind for field in feed.fields}
    kinds[DOUBTED] = "yes_or_no"
    names, fields = {fold(name): name for name in kinds}, {}
    for word, text in given.items():
        if (name := names.get(fold(word))) is None:
            hint = nearest(word, kinds) or f"; they have {', '.join(kinds)}"
            raise UsageError(f"the stored rows of {feed.name} have no field {word!r}{hint}")
        fields[name] = _value(name, kinds[name], text.strip())
    if feed.name == "prices":
        return _wanted_prices(fields)
    moment, day_field = fields.get("interval_start"), _DAY_FIELDS.get(feed.name) or feed.dated_by
    day = gas_day_at(moment) if moment else fields.get(day_field or "")
    points = frozenset([fields["service_point"]]) if fields.get("service_point") else None
    return Wanted(fields, Scope(points, day or date.min, day or date.max))


def _value(name: str, kind: str, text: str) -> Any:
    if not text:
        return None
    try:
        if kind in ("interval_start", "moment"):
            moment = datetime.fromisoformat(text)
            moment = moment if moment.tzinfo else moment.replace(tzinfo=EASTERN)
            return observed_at(moment) if kind == "moment" else moment
        parsers = cells.parsers(Numbers("point", ",", tuple), Dates("mdy", tuple), ZoneInfo("America/New_York"))
        # A point's quantities are stored scaled, and shown as they were written.
        return parsers["amount" if kind == "scaled" else kind](text)
    except ValueError as error:
        raise UsageError(f"{name}={text}: {error}") from None


def _wanted_prices(fields: dict[str, Any]) -> Wanted:
    """Take a file's fields too. A price is stored for each flow day, so `first_day` and `last_day` bound those."""
    if "index" in fields:
        fields["price_index"] = fields.pop("index")
    if "low" in fields and "midpoint" in fields:
        raise UsageError("a low and a midpoint are stored apart: give one of them, or neither to withdraw both")
    for kind in fields.keys() & {"low", "midpoint"}:
        fields |= {"kind": kind, "value": fields.pop(kind)}
    days = [day for name in ("gas_day", "first_day", "last_day") if (day := fields.pop(name, None))]
    return Wanted(fields, Scope(None, min(days, default=date.min), max(days, default=date.max)))


class Matched(NamedTuple):
    """The current rows that match, and every stored row in the scope that was searched."""

    rows: list[StoredRow]
    searched: list[StoredRow]


def matching(view: View, feed: Feed, wanted: Wanted) -> Matched:
    """Find the current rows, doubted or not, that match. Usage from registers is matched by its index."""
    stored, fields = intake_of(feed).stored, dict(wanted.fields)
    searched = stored(view.stated(), feed, wanted.scope)
    # A point that a complete file has ended is still found by its own row, unless it is the end that is meant.
    is_end_meant = feed.name != "service_points" or fields.get("to_day") is not None
    current = {row.claim.key: row for row in searched if is_end_meant or row.line != NO_LINE}.values()
    rows = [row for row in current if row.claim.value != GONE and not row.is_derived]
    if DOUBTED in fields:
        must_be_doubted = bool(fields.pop(DOUBTED))
        believed = {row.address for row in stored(view, feed, wanted.scope)}
        lines = {
            (row.address.import_id, row.line) for row in searched if row.is_derived and row.address not in believed
        }
        rows = [
            row
            for row in rows
            if (row.address not in believed or (row.address.import_id, row.line) in lines) == must_be_doubted
        ]
    return Matched(
        [row for row in rows if all(_equal(row.fields.get(name), fields[name]) for name in fields)], searched
    )


def _equal(stored: object, wanted: object) -> bool:
    """A blank matches a field that is blank, however that is stored."""
    return stored in (None, "") if wanted is None else stored == wanted
