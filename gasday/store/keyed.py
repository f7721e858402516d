"""The small feeds. For each key, the row of the latest live import is current."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from gasday.feeds.rows.keyed import Key, Row
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.deliveries import Nomination
from gasday.tariff.market import Observation
from gasday.tariff.numbers import plain
from gasday.tariff.rates import Rate, RateBook
from gasday.tariff.words import Account

# Each feed's key, and its values.
_COLUMNS = {
    "accounts": (("account",), ("esco", "service", "dti_contract")),
    "rates": (("name", "from_day"), ("to_day", "value", "source")),
    "weather": (("gas_day",), ("hdd",)),
    "prices": (("gas_day", "price_index", "kind"), ("value",)),
    "penalties": (("gas_day",), ("incurred",)),
    "nominations": (("gas_day", "account", "pipeline", "contract", "cycle"), ("quantity", "unit")),
    "storage": (("account", "gas_day"), ("balance_dt", "capacity_dt", "max_injection_dt", "max_withdrawal_dt")),
    "allocations": (("gas_day", "account"), ("quantity",)),
}
_EXACT = {"value", "hdd", "quantity", *_COLUMNS["storage"][1]}


class Stored(NamedTuple):
    values: tuple[Any, ...]
    import_id: int
    line: int


def _decoded(columns: Sequence[str], rows: list[Any]) -> Iterator[tuple[Any, ...]]:
    cells: list[Iterable[Any]] = list(zip(*rows, strict=True))
    for at, name in enumerate(columns if rows else ()):
        if decode := date.fromordinal if name.endswith("_day") else Decimal if name in _EXACT else None:
            cells[at] = [None if cell is None else decode(cell) for cell in cells[at]]
    return zip(*cells, strict=True)


def _encoded(cell: object) -> object:
    return cell.toordinal() if isinstance(cell, date) else plain(cell) if isinstance(cell, Decimal) else cell


def current(view: View, feed: str, between: tuple[Any, Any] | None = None) -> dict[Key, Stored]:
    """`between` bounds the first part of the key."""
    key, values = _COLUMNS[feed]
    columns, bounds = (*key, *values, "import_id", "line"), f"AND {key[0]} BETWEEN ? AND ?" if between else ""
    sql = f"SELECT {', '.join(columns)} FROM {feed} WHERE {view.live} {bounds} ORDER BY {', '.join(key)}, import_id"
    rows = _decoded(columns, view.tx.rows(sql, *map(_encoded, between or ())))
    return {row[: len(key)]: Stored(row[len(key) : -2], *row[-2:]) for row in rows}


def add(tx: Transaction, feed: str, import_id: int, rows: Sequence[Row]) -> None:
    key, values = _COLUMNS[feed]
    cells = [(*map(_encoded, row.key + row.values), import_id, row.line) for row in rows]
    tx.insert(feed, (*key, *values, "import_id", "line"), cells)


def keys_of_import(tx: Transaction, feed: str, import_id: int) -> list[Key]:
    key, _ = _COLUMNS[feed]
    return list(_decoded(key, tx.rows(f"SELECT {', '.join(key)} FROM {feed} WHERE import_id = ?", import_id)))


def accounts(view: View) -> dict[str, Account]:
    return {name: Account(name, *row.values) for (name,), row in current(view, "accounts").items()}


def rates(view: View) -> RateBook:
    rows = current(view, "rates").items()
    return RateBook(Rate._make((*key, *row.values, row.import_id, row.line)) for key, row in rows)


def daily_values(view: View, feed: str, first: date, last: date) -> dict[Key, dict[date, Observation]]:
    """A feed of one value a day, as a series for each rest of its key."""
    series: dict[Key, dict[date, Observation]] = {}
    for (day, *rest), row in current(view, feed, (first, last)).items():
        series.setdefault(tuple(rest), {})[day] = Observation(day, row.values[0], row.import_id, row.line)
    return series


def nominations(view: View, day: date, known: Collection[str]) -> list[Nomination]:
    rows = current(view, "nominations", (day, day)).items()
    return [Nomination._make((*key, *row.values, row.import_id, row.line)) for key, row in rows if key[1] in known]


def nearest_nominated_day(
    view: View, day: date, pipelines: Collection[str], known: Collection[str], later: bool
) -> date | None:
    """The last day before this one with rows, or the first after it."""
    side, order = (">", "ASC") if later else ("<", "DESC")
    sql = (
        f"SELECT gas_day FROM nominations WHERE gas_day {side} ? AND pipeline IN ? AND account IN ? "
        f"AND {view.live} ORDER BY gas_day {order} LIMIT 1"
    )
    found = view.tx.value(sql, day.toordinal(), pipelines, known)
    return date.fromordinal(found) if found else None


def first_nominated_day(tx: Transaction, names: Iterable[str]) -> date | None:
    found = tx.value("SELECT min(gas_day) FROM nominations WHERE account IN ?", set(names))
    return date.fromordinal(found) if found else None
