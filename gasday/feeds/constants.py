"""The values of fields that have no column: those that a layout sets, and the defaults."""

from typing import Any
from zoneinfo import ZoneInfo

from gasday.errors import UsageError
from gasday.feeds import cells
from gasday.feeds.catalog import FEEDS
from gasday.feeds.cells import Bad, Column, Parser
from gasday.feeds.declaration import Feed, Field
from gasday.feeds.header import Header
from gasday.feeds.values.dates import Dates
from gasday.feeds.values.numbers import Numbers
from gasday.settings.layout import Layout


def typed_parsers(layout: Layout) -> dict[str, Parser]:
    """Give the parsers of values that a person typed, which are read alike whatever a file's habits."""
    return cells.parsers(Numbers("point", ",", tuple), Dates(layout.dates, tuple), ZoneInfo(layout.zone))


def set_values(fields: list[Field], texts: dict[str, str], layout: Layout) -> dict[str, Any]:
    """Give each field its set value or its default."""
    parsers = typed_parsers(layout)
    values = {field.name: Column(field, parsers[field.kind])[texts.get(field.name, "")] for field in fields}
    for name, value in values.items():
        if isinstance(value, Bad):
            raise UsageError(f"{name} is set to {texts.get(name, '')!r}: {value.error}")
    return values


def check_layout(feed: Feed, layout: Layout) -> None:
    """Raise now whatever would be wrong with the layout for any file."""
    check_complete(feed, layout)
    texts = Header(feed, layout).constants
    set_values([field for field in feed.fields if field.name in texts], texts, layout)


def check_complete(feed: Feed, layout: Layout) -> None:
    if layout.complete and not feed.can_be_complete:
        able = sorted(name for name, each in FEEDS.items() if each.can_be_complete)
        raise UsageError(f"only a file of {' or '.join(able)} can be complete")
