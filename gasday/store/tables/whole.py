"""The whole schema."""

from sqlmodel import SQLModel

from gasday.feeds.catalog import FEEDS
from gasday.store.tables import bulk, feeds, figures, journal, months, outbox, watch, work

__all__ = ["METADATA", "bulk", "figures", "journal", "months", "outbox", "watch", "work"]

for _feed in FEEDS.values():
    if _feed.key:
        feeds.table_of(_feed.name)
METADATA = SQLModel.metadata
