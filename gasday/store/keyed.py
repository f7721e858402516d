"""The small feeds. For each key, the row of the latest live import is current."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Table, select, text

from gasday.feeds.rows.keyed import Key, Row
from gasday.store.journal import View
from gasday.store.tables import METADATA
from gasday.store.transaction import Transaction
from gasday.tariff.deliveries import Nomination
from gasday.tariff.market import Observation
from gasday.tariff.rates import Rate, RateBook
from gasday.tariff.words import Account


class Stored(NamedTuple):
    values: tuple[Any, ...]
    import_id: int
    line: int


def _current(view: View, table: Table, *where: ColumnElement[bool]) -> dict[Key, Stored]:
    width = len(table.primary_key) - 1
    query = select(table).where(text(view.live), *where).order_by(*table.primary_key)
    rows = map(tuple, view.tx.connection.execute(query))
    return {row[:width]: Stored(row[width + 1 : -1], row[width], row[-1]) for row in rows}


def current(view: View, feed: str, between: tuple[Any, Any] | None = None) -> dict[Key, Stored]:
    """`between` bounds the first part of the key."""
    table = METADATA.tables[feed]
    return _current(view, table, *([table.c[0] >= between[0], table.c[0] <= between[1]] if between else []))


def add(tx: Transaction, feed: str, import_id: int, rows: Sequence[Row]) -> None:
    table = METADATA.tables[feed]
    if rows:
        cells = ((*row.key, import_id, *row.values, row.line) for row in rows)
        tx.connection.execute(table.insert(), [dict(zip(table.c.keys(), row, strict=True)) for row in cells])


def keys_of_import(tx: Transaction, feed: str, import_id: int) -> list[Key]:
    table = METADATA.tables[feed]
    query = select(*list(table.primary_key)[:-1]).where(table.c.import_id == import_id)
    return list(map(tuple, tx.connection.execute(query)))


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
