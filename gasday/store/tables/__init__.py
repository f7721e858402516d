"""The tables. Only those in `work.py` are ever updated; triggers keep all the others append-only."""

from sqlmodel import SQLModel

from gasday.store.tables import bulk, feeds, figures, journal, months, work

__all__ = ["METADATA", "bulk", "feeds", "figures", "journal", "months", "work"]
METADATA = SQLModel.metadata
