"""The whole schema."""

from sqlmodel import SQLModel

from gasday.store.tables import bulk, feeds, figures, journal, months, work

__all__ = ["METADATA", "bulk", "feeds", "figures", "journal", "months", "work"]
METADATA = SQLModel.metadata
