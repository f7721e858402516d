"""Register indexes."""

from collections.abc import Iterable
from decimal import Decimal

from gasday.feeds.rows.registers import Register
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.numbers import plain

_COLUMNS = ("service_point", "at", "serial", "reading", "multiplier", "register_size", "unit", "quality")
# Enough to see past a run of glitches to the last index that was believed.
_NEIGHBOURS = 100


def around(view: View, feed: str, point: str, first: int, last: int) -> dict[tuple[int, str], Register]:
    """The point's current indexes in a span of time and on either side of it, by time and serial."""
    sql = f"SELECT {', '.join(_COLUMNS)}, import_id FROM registers WHERE feed = ? AND service_point = ? AND {view.live}"
    rows = view.tx.rows(
        f"{sql} AND at < ? ORDER BY at DESC, serial DESC, import_id DESC LIMIT {_NEIGHBOURS}", feed, point, first
    )
    rows += view.tx.rows(f"{sql} AND at BETWEEN ? AND ?", feed, point, first, last)
    rows += view.tx.rows(f"{sql} AND at > ? ORDER BY at, import_id DESC LIMIT {_NEIGHBOURS}", feed, point, last)
    return {
        (at, serial): Register(
            point, at, serial, Decimal(index), Decimal(times), size and Decimal(size), unit, quality, 0
        )
        for _, at, serial, index, times, size, unit, quality, _ in sorted(rows, key=lambda row: row[-1])
    }


def add(tx: Transaction, feed: str, import_id: int, indexes: Iterable[Register]) -> None:
    rows = [(*(plain(cell) if isinstance(cell, Decimal) else cell for cell in row), feed, import_id) for row in indexes]
    tx.insert("registers", (*_COLUMNS, "line", "feed", "import_id"), rows)
