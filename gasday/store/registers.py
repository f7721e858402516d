"""Register indexes. The SQL is raw for speed."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from gasday.feeds.rows.registers import Register
from gasday.store import row_sets
from gasday.store.journal import View
from gasday.store.row_sets import REGISTERS
from gasday.store.transaction import Transaction
from gasday.tariff.numbers import plain

# In the order of `Register`'s fields, and then the import.
_COLUMNS = (
    *("service_point", "at", "serial", "reading", "multiplier"),
    *("register_size", "unit", "quality", "line", "import_id"),
)
# Enough to see past a run of glitches to the last index that was believed.
_NEIGHBOURS = 100


class StoredIndex(NamedTuple):
    register: Register
    import_id: int


def _decoded(row: Any) -> StoredIndex:
    point, at, serial, reading, multiplier, size, unit, quality, line, import_id = row
    numbers = Decimal(reading), Decimal(multiplier), size and Decimal(size)
    return StoredIndex(Register(point, at, serial, *numbers, unit, quality, line), import_id)


def around(view: View, feed: str, point: str, first: int, last: int) -> list[StoredIndex]:
    """Give the point's indexes in a span of time and on either side of it, in the order of their imports."""
    sql = f"SELECT {', '.join(_COLUMNS)} FROM registers WHERE feed = ? AND service_point = ?"
    sql += f" AND {view.counts(REGISTERS[feed])}"
    earlier = f"{sql} AND at < ? ORDER BY at DESC, serial DESC, import_id DESC LIMIT {_NEIGHBOURS}"
    later = f"{sql} AND at > ? ORDER BY at, import_id DESC LIMIT {_NEIGHBOURS}"
    rows = view.tx.rows(earlier, feed, point, first)
    rows += view.tx.rows(f"{sql} AND at BETWEEN ? AND ?", feed, point, first, last)
    rows += view.tx.rows(later, feed, point, last)
    return sorted(map(_decoded, rows), key=lambda stored: stored.import_id)


def within(
    view: View,
    feed: str,
    points: Collection[str] | None,
    times: tuple[int, int] | None = None,
    entries: Collection[int] | None = None,
) -> list[StoredIndex]:
    """Give indexes in the order of their imports. Each None is no bound."""
    return [
        _decoded(row) for row in row_sets.select(view, REGISTERS[feed], ", ".join(_COLUMNS), points, times, entries)
    ]


def any_of(tx: Transaction, feed: str, points: Collection[str]) -> bool:
    """Whether an index of any of these points has ever been stored."""
    return bool(tx.value("SELECT 1 FROM registers WHERE feed = ? AND service_point IN ? LIMIT 1", feed, points))


def add(tx: Transaction, feed: str, import_id: int, indexes: Iterable[Register]) -> None:
    rows = [(*(plain(cell) if isinstance(cell, Decimal) else cell for cell in row), import_id, feed) for row in indexes]
    tx.insert("registers", (*_COLUMNS, "feed"), rows)
