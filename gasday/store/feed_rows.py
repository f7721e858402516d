"""The rows of the small feeds. For each key, the row of the latest import that stands is current."""

from collections.abc import Collection, Iterable
from datetime import date

from sqlalchemy import func, insert, select, text

from gasday.feeds.catalog import FEEDS
from gasday.feeds.declaration import Key, Record
from gasday.store.journal import View
from gasday.store.tables.feeds import table_of
from gasday.store.transaction import Transaction
from gasday.tariff.deliveries import Nomination
from gasday.tariff.market import Observation
from gasday.tariff.rates import Rate, RateBook
from gasday.tariff.words import Account


def current(view: View, feed: str, first: date = date.min, last: date = date.max) -> dict[Key, Record]:
    """Give the current rows that are dated from `first` to `last`, in order of key."""
    table, declared = table_of(feed), FEEDS[feed]
    query = select(table).where(text(view.live)).order_by(*table.primary_key)
    if declared.dated_by:
        query = query.where(table.c[declared.dated_by].between(first, last))
    records = map(dict, view.tx.connection.execute(query).mappings())
    return {declared.key_of(record): record for record in records}


def add(tx: Transaction, feed: str, import_id: int, records: Iterable[Record]) -> None:
    if rows := [record | {"import_id": import_id} for record in records]:
        tx.connection.execute(insert(table_of(feed)), rows)


def of_import(tx: Transaction, feed: str, import_id: int) -> list[Record]:
    table = table_of(feed)
    return [dict(row) for row in tx.connection.execute(select(table).where(table.c.import_id == import_id)).mappings()]


def accounts(view: View) -> dict[str, Account]:
    rows = current(view, "accounts").values()
    return {row["account"]: Account(row["account"], row["esco"], row["service"], row["dti_contract"]) for row in rows}


def rates(view: View) -> RateBook:
    return RateBook(Rate(**row) for row in current(view, "rates").values())


def observation(row: Record, column: str) -> Observation:
    return Observation(row["gas_day"], row[column], row["import_id"], row["line"])


def prices(view: View, first: date, last: date) -> dict[tuple[str, str], dict[date, Observation]]:
    """Give a series for each index and kind of price."""
    series: dict[tuple[str, str], dict[date, Observation]] = {}
    for row in current(view, "prices", first, last).values():
        series.setdefault((row["price_index"], row["kind"]), {})[row["gas_day"]] = observation(row, "value")
    return series


def penalty(view: View, day: date) -> Observation | None:
    row = current(view, "penalties", day, day).get((day,))
    return observation(row, "incurred") if row else None


def nominations(view: View, day: date, known: Collection[str]) -> list[Nomination]:
    return [Nomination(**row) for row in current(view, "nominations", day, day).values() if row["account"] in known]


def nearest_nominated_day(
    view: View, day: date, pipelines: Collection[str], known: Collection[str], later: bool
) -> date | None:
    """Find the last day before this one that has rows, or the first after it."""
    column = table_of("nominations").c
    query = (
        select(column.gas_day)
        .where(column.gas_day > day if later else column.gas_day < day)
        .where(column.pipeline.in_(pipelines), column.account.in_(known), text(view.live))
        .order_by(column.gas_day if later else column.gas_day.desc())
    )
    found: date | None = view.tx.connection.scalar(query.limit(1))
    return found


def first_nominated_day(tx: Transaction, accounts: Collection[str]) -> date | None:
    column = table_of("nominations").c
    found: date | None = tx.connection.scalar(select(func.min(column.gas_day)).where(column.account.in_(accounts)))
    return found
