"""One transaction: SQLModel's session for the small tables, and the driver's cursor for the large ones."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeGuard

from sqlalchemy import Connection
from sqlmodel import Session

from gasday.store.engines import CACHE_KB

_BULK_CACHE_KB = 128 * 1024


class Transaction:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.is_sqlite = connection.dialect.name == "sqlite"
        self.discarded = False
        self.before_query: Callable[[], None] = lambda: None
        """It may raise, to end work that has gone on too long."""

    @cached_property
    def session(self) -> Session:
        return Session(self.connection, expire_on_commit=False, join_transaction_mode="rollback_only")

    def add(self, row: object) -> None:
        self.session.add(row)
        self.session.flush()

    def flush(self) -> None:
        if "session" in self.__dict__:
            self.session.flush()

    def release(self) -> None:
        """Let go of the session and the cursor. The rows that the session loaded stay readable."""
        # While a cursor lives, SQLite does not truly close its file, and leaves the write-ahead log beside it.
        for name in ("session", "_cursor"):
            if held := self.__dict__.pop(name, None):
                held.close()

    @contextmanager
    def attempt(self) -> Iterator[Callable[[], None]]:
        """Run a part that is taken back if it fails, or if it calls the function that this gives it."""
        self.flush()
        with self.connection.begin_nested() as savepoint:

            def undo() -> None:
                self.release()
                savepoint.rollback()

            try:
                yield undo
                self.flush()
            except Exception:
                self.release()
                raise

    @contextmanager
    def in_bulk(self) -> Iterator[None]:
        """Give SQLite, for a while, the memory to take many rows that come in no order."""
        if self.is_sqlite:
            self.rows(f"PRAGMA cache_size = -{_BULK_CACHE_KB}")
        try:
            yield
        finally:
            if self.is_sqlite:
                self._cursor.execute(f"PRAGMA cache_size = -{CACHE_KB}")

    def discard(self) -> None:
        """Roll back at the end, instead of committing."""
        self.discarded = True

    @cached_property
    def _cursor(self) -> Any:
        return self.connection.connection.cursor()

    def rows(self, sql: str, *values: object) -> list[Any]:
        """Run raw SQL, in which `?` marks a value, and `IN ?` a collection of them."""
        self.before_query()
        if self.is_sqlite:
            sql = sql.replace("IN ?", "IN (SELECT value FROM json_each(?))")
            bound = [json.dumps(list(value)) if _is_many(value) else value for value in values]
        else:
            sql = sql.replace("%", "%%").replace("IN ?", "= ANY(?)").replace("?", "%s")
            bound = [list(value) if _is_many(value) else value for value in values]
        return list(self._cursor.execute(sql, bound).fetchall())

    def value(self, sql: str, *values: object) -> Any:
        """Give the first cell of the result, if there is one."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def point_names(self, sql: str, *values: object) -> list[str]:
        """Give the result of a query for `service_point` alone. SQLite hands over a list far sooner than rows."""
        if not self.is_sqlite:
            return [name for (name,) in self.rows(sql, *values)]
        found: list[str] = json.loads(self.value(f"SELECT json_group_array(service_point) FROM ({sql})", *values))
        return found

    def has(self, table: str, condition: str) -> bool:
        """Whether any row meets the condition. It is far cheaper than the session's query, for the idle tick."""
        self.flush()
        return bool(self.rows(f"SELECT 1 FROM {table} WHERE {condition} LIMIT 1"))

    def insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        target = f"{table} ({', '.join(columns)})"
        if self.is_sqlite:
            self._cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", rows)
            return
        with self._cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def _is_many(value: object) -> TypeGuard[Collection[object]]:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)
