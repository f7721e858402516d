"""What it takes to declare a feed. The feeds themselves are in `catalog.py`."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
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
    needs: str | None = None
    """A field without which this one's column is not looked for."""
    unless: str | None = None
    """A field with which it is not looked for."""

    @property
    def other_headers(self) -> set[str]:
        return {fold(header) for header in self.synonyms.split(",") if header}

    @property
    def headers(self) -> set[str]:
        return self.other_headers | {fold(self.name)}

    def is_wanted_beside(self, others: Collection[str]) -> bool:
        return (self.needs is None or self.needs in others) and self.unless not in others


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
    adds_up: bool = False
    """Whether its rows are quantities, so that two with one key may be two parts of a whole."""
    heeds_marks: bool = False
    """Whether a sender may mark its rows as missing or invalid."""
    can_be_complete: bool = False
    """Whether a file may be the whole list, so that what it leaves out has ended."""
    informs_estimates: bool = False
    """Whether the estimator reads it, so that repairing it makes estimates again."""
    may_end_a_day: tuple[str, ...] = ()
    """The fields in which a file may give the date on which a gas day ends, and not that on which it starts."""
    key: tuple[str, ...] = ()
    """The columns by which a later row replaces an earlier one."""
    dated_by: str | None = None
    """The column by which a stored row is dated. In a small feed, that is the first day on which it bears."""
    later_days: int | None = 0
    """How many days after that one it may bear on too, or None for all of them."""
    to_records: "Callable[[Table], Iterator[Record]] | None" = None
    """Checks or reshapes a file's rows. Without it they are stored as they are."""
    stored_as: tuple[Field, ...] = ()
    """The columns of its stored rows, where they are not the file's fields."""
    to_stored_fields: Callable[[Record], tuple[Record, list[date]]] | None = None
    """Lets `withdraw` take a file's fields too. It gives the columns that they stand for, and the days they span."""
    unknown_in_old_rows: tuple[str, ...] = ()
    """Columns that are blank in rows stored before they were added. Such a blank differs from nothing."""

    @property
    def columns(self) -> tuple[Field, ...]:
        return self.stored_as or self.fields

    @property
    def field_names(self) -> list[str]:
        return [field.name for field in self.fields]

    @property
    def is_of_reads(self) -> bool:
        """Whether its rows are reads of meters, which are actual or estimated."""
        return "quality" in self.field_names

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    def key_of(self, record: Record) -> Key:
        return tuple(record[name] for name in self.key)

    def says_the_same(self, one: Record, other: Record) -> bool:
        """Whether two records are equal, wherever each came from."""
        return all(
            one[name] == other[name] or (name in self.unknown_in_old_rows and None in (one[name], other[name]))
            for name in (column.name for column in self.columns)
        )
