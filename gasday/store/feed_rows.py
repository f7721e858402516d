"""The rows of the small feeds. For each key, the row of the latest import that stands is current."""

from collections.abc import Collection, Iterable
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import Select, bindparam, func, insert, select

from gasday.feeds.catalog import FEEDS
from gasday.feeds.declaration import Key, Record
from gasday.store.journal import View
from gasday.store.passed_over import Address
from gasday.store.tables.columns import DAY
from gasday.store.tables.feeds import IS_LEFT_OUT, table_of
from gasday.store.transaction import Transaction
from gasday.tariff.accounts import AccountBook, AccountRow
from gasday.tariff.deliveries import Nomination
from gasday.tariff.market import Observation
from gasday.tariff.rates import Rate
from gasday.tariff.words import Account


def address_of(feed: str, record: Record) -> Address:
    declared = FEEDS[feed]
    day = record[declared.dated_by] if declared.dated_by else date.min
    return Address(feed, record["import_id"], "\t".join(map(str, declared.key_of(record))), day.toordinal())


@cache
def _rows_query(feed: str) -> Select[Any]:
    """Build a feed's query once, as building it costs more than running it."""
    table, dated_by = table_of(feed), FEEDS[feed].dated_by
    query = select(table).where(table.c.import_id <= bindparam("as_of")).order_by(*table.primary_key)
    return query.where(table.c[dated_by].between(bindparam("first"), bindparam("last"))) if dated_by else query


def stored(view: View, feed: str, first: date = date.min, last: date = date.max) -> list[Record]:
    """Give the rows of those days that count in the view, replaced ones too, in order of key and import."""
    if FEEDS[feed].dated_by is None:
        first, last = date.min, date.max
    result = view.tx.connection.execute(_rows_query(feed), {"as_of": view.as_of, "first": first, "last": last})
    names, void = list(result.keys()), set(view.void_entries)
    records = [dict(zip(names, row, strict=True)) for row in result.all() if row.import_id not in void]
    if passed_over := view.passed_over(feed, first.toordinal(), last.toordinal()):
        return [row for row in records if (row["import_id"], address_of(feed, row).subject) not in passed_over]
    return records


def current(view: View, feed: str, first: date = date.min, last: date = date.max) -> dict[Key, Record]:
    """Give the current rows of those days, in order of key."""
    latest = {FEEDS[feed].key_of(record): record for record in stored(view, feed, first, last)}
    return {key: record for key, record in latest.items() if not record.get(IS_LEFT_OUT)}


def add(tx: Transaction, feed: str, import_id: int, records: Iterable[Record]) -> None:
    if rows := [record | {"import_id": import_id} for record in records]:
        tx.connection.execute(insert(table_of(feed)), rows)


def account_book(view: View) -> AccountBook:
    return AccountBook(AccountRow(**row) for row in current(view, "accounts").values())


def accounts(view: View) -> dict[str, Account]:
    """Give every account, as its latest row has it."""
    return account_book(view).on(date.max)


def rates(view: View) -> list[Rate]:
    return [Rate(**row) for row in current(view, "rates").values()]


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


def as_nomination(record: Record) -> Nomination:
    return Nomination._make(record[name] for name in Nomination._fields)


def nominations(view: View, day: date, known: Collection[str]) -> list[Nomination]:
    """Give the day's current rows, of the `known` accounts."""
    return [as_nomination(row) for row in current(view, "nominations", day, day).values() if row["account"] in known]


@cache
def _nearest_day_query(later: bool) -> Select[Any]:
    column, day = table_of("nominations").c, bindparam("day", type_=DAY)
    query = select(column.gas_day).where(
        column.gas_day > day if later else column.gas_day < day,
        column.pipeline.in_(bindparam("pipelines", expanding=True)),
        column.account.in_(bindparam("known", expanding=True)),
        column.import_id <= bindparam("as_of"),
    )
    return query.order_by(column.gas_day if later else column.gas_day.desc()).limit(1)


def nearest_nominations(
    view: View, day: date, pipelines: Collection[str], known: Collection[str], later: bool = False
) -> list[Nomination]:
    """Give those pipelines' rows of the last day before this one that has any, or of the first after it."""
    query, wanted = _nearest_day_query(later), {"pipelines": list(pipelines), "known": list(known), "as_of": view.as_of}
    # All of a day's rows may be doubted or gone, so more than one day may have to be tried.
    while day := view.tx.connection.scalar(query, wanted | {"day": day}):
        if rows := [row for row in nominations(view, day, known) if row.pipeline in pipelines]:
            return rows
    return []


def first_nominated_day(tx: Transaction, accounts: Collection[str]) -> date | None:
    column = table_of("nominations").c
    found: date | None = tx.connection.scalar(select(func.min(column.gas_day)).where(column.account.in_(accounts)))
    return found
