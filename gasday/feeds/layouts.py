"""Checking the configured layouts before any file needs them."""

from gasday.errors import UsageError
from gasday.feeds.catalog import FEEDS
from gasday.feeds.constants import check_layout
from gasday.settings.site import Settings


def check_layouts(settings: Settings) -> None:
    """Refuse a layout that fits no file. The slip would otherwise show when one came, perhaps near the cut-off."""
    tables = {f"feeds.{feed}": (feed, None) for feed in settings.feeds}
    sources = {f"sources.{name}": (source.feed, source) for name, source in settings.sources.items()}
    for table, (feed, source) in (*tables.items(), *sources.items()):
        try:
            check_layout(FEEDS[feed], settings.layout(feed, source))
        except UsageError as error:
            raise UsageError(f"the configuration, {table}: {error}") from None
