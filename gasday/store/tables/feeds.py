"""The tables of the small feeds, made from their declarations."""

from functools import cache
from typing import Any

from sqlalchemy import Column, ForeignKey, PrimaryKeyConstraint, Table, false
from sqlmodel import SQLModel

from gasday.feeds.catalog import FEEDS
from gasday.feeds.declaration import Field
from gasday.feeds.values.kinds import DAY_KINDS, NUMBER_KINDS
from gasday.store.tables.columns import DAY, EXACT, FLAG, INT, TEXT

IS_LEFT_OUT = "is_left_out"
_TYPES: dict[str, Any] = {
    **dict.fromkeys(DAY_KINDS, DAY),
    **dict.fromkeys([*NUMBER_KINDS, "dials"], EXACT),
    **dict.fromkeys(["days", "service_class"], INT),
    "yes_or_no": FLAG,
}


def _column(field: Field) -> Column[Any]:
    may_be_blank = field.optional and field.default is None
    return Column(field.name, _TYPES.get(field.kind, TEXT), nullable=may_be_blank, autoincrement=False)


@cache
def table_of(feed: str) -> Table:
    """Give the feed's table: its columns, and the import and line that each row came from."""
    columns = [_column(field) for field in FEEDS[feed].columns]
    if feed == "nominations":
        # True in the row with which a complete file removes an earlier one.
        columns.append(Column(IS_LEFT_OUT, FLAG, nullable=False, server_default=false()))
    return Table(
        feed,
        SQLModel.metadata,
        *columns,
        Column("import_id", INT, ForeignKey("entries.id"), autoincrement=False),
        Column("line", INT, nullable=False),
        PrimaryKeyConstraint(*FEEDS[feed].key, "import_id"),
        sqlite_with_rowid=False,
    )
