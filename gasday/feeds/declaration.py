"""What it takes to declare a feed. The feeds themselves are in `catalog.py`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from gasday.feeds.values.text import fold

if TYPE_CHECKING:
    from gasday.feeds.table import Table

Record = dict[str, Any]
"""A row of a small feed, by column. It also has its `line`, and once it is stored its `import_id`."""
Key = tuple[Any, ...]


class Field(NamedTuple):
    """One field of a feed. `kind` names a parser in `cells.py`, and an `optional` field may be absent or blank."""

    name: str
    kind: str
    synonyms: str = ""
    optional: bool = False
    default: object = None

    @property
    def other_headers(self) -> set[str]:
        return {fold(header) for header in self.synonyms.split(",") if header}


def optional(name: str, kind: str, synonyms: str = "", default: object = None) -> Field:
    return Field(name, kind, synonyms, optional=True, default=default)


@dataclass(frozen=True)
class Feed:
    """One kind of input. A feed with a `key` is a small feed, which is stored and replaced with no code of its own."""

    name: str
    fields: tuple[Field, ...]
    alternatives: tuple[str, ...] = ()
    """Each lists fields of which a file must have one. A + joins fields that go together."""
    is_daily: bool = False
    """Whether the day's report waits for it."""
    loads_in_part: bool = False
    """Whether a bad row is set aside while the others load. Otherwise one fault refuses the file."""
    key: tuple[str, ...] = ()
    """The columns by which a later row replaces an earlier one."""
    dated_by: str | None = None
    """The column that holds the first day on which a row bears."""
    later_days: int | None = 0
    """How many days after that one it may bear on too, or None for all of them."""
    to_records: "Callable[[Table], Iterator[Record]] | None" = None
    """Checks or reshapes a file's rows. Without it they are stored as they are."""
    stored_as: tuple[Field, ...] = ()
    """The columns of those records, where they are not the file's fields."""
    unknown_in_old_rows: tuple[str, ...] = ()
    """Columns that are blank in rows stored before they were added. Such a blank differs from nothing."""

    @property
    def columns(self) -> tuple[Field, ...]:
        return self.stored_as or self.fields

    def key_of(self, record: Record) -> Key:
        return tuple(record[name] for name in self.key)

    def says_the_same(self, one: Record, other: Record) -> bool:
        """Whether two records are equal, wherever each came from."""
        return all(
            one[name] == other[name] or (name in self.unknown_in_old_rows and None in (one[name], other[name]))
            for name in (column.name for column in self.columns)
        )
