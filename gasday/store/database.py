"""Opening the database, and its transactions. One writer works at a time; readers see a snapshot and never wait."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlmodel import create_engine

from gasday.errors import GasdayError, UsageError
from gasday.logs import scrub
from gasday.store.transaction import Transaction

# Longer than the longest write: a first load or a close at ten times a utility's size.
_WAIT_SECONDS = 240
_WRITE_LOCK = 0x6761_7364
_PRAGMAS = (
    "journal_mode=WAL",
    "synchronous=FULL",
    "foreign_keys=ON",
    "cache_size=-65536",
    "journal_size_limit=67108864",
)
_POSTGRES = {"connect_timeout": 10, "keepalives_idle": 15, "keepalives_interval": 5, "keepalives_count": 3}
# The keepalives soon free the locks of a machine that has vanished. A generic plan searches a long list row by row.
_POSTGRES_SESSION = (
    f"SET lock_timeout = '{_WAIT_SECONDS}s'; SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; "
    "SET tcp_keepalives_count = 3; SET jit = off; SET plan_cache_mode = force_custom_plan"
)


class StoreError(GasdayError):
    event = "database.failed"


class Database:
    def __init__(self, url: str, folder: Path) -> None:
        try:
            parsed = make_url(url.replace("postgres://", "postgresql://", 1))
        except (ArgumentError, ValueError):
            raise UsageError("database.url is not a URL, such as sqlite:///gasday.db") from None
        self.file: Path | None = None
        self.failures: tuple[type[Exception], ...] = (sqlite3.Error, DBAPIError)
        if parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
            self.file = folder / str(parsed.database)
            self.engine = _sqlite(self.file)
        elif parsed.get_backend_name() == "postgresql":
            self.engine = _postgres(parsed)
            self.failures += (self.engine.dialect.loaded_dbapi.Error,)
        else:
            raise UsageError("database.url must be sqlite:///FILE or postgresql://HOST/NAME")

    def read(self) -> AbstractContextManager[Transaction]:
        return self._transaction("BEGIN" if self.file else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")

    def write(self) -> AbstractContextManager[Transaction]:
        return self._transaction("BEGIN IMMEDIATE" if self.file else f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Transaction]:
        with self.clear_errors(), self.engine.connect() as connection:
            connection.exec_driver_sql(begin)
            transaction = Transaction(connection)
            try:
                yield transaction
                if not transaction.discarded:
                    transaction.flush()
                    connection.commit()
            finally:
                transaction.release()

    @contextmanager
    def clear_errors(self) -> Iterator[None]:
        try:
            yield
        except self.failures as error:
            cause = scrub(" ".join(str(getattr(error, "orig", error)).split()))
            raise StoreError(f"the database {f'{self.file} ' if self.file else ''}failed: {cause}") from None

    def close(self) -> None:
        self.engine.dispose()


def _sqlite(file: Path) -> Engine:
    # The driver's own transactions start late and lose updates, so each is begun by hand.
    arguments = {"isolation_level": None, "timeout": _WAIT_SECONDS, "check_same_thread": False}
    engine = create_engine(URL.create("sqlite", database=str(file)), connect_args=arguments, pool_use_lifo=True)

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: Any) -> None:
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres(url: URL) -> Engine:
    arguments = {name: value for name, value in _POSTGRES.items() if name not in url.query}
    try:
        engine = create_engine(url.set(drivername="postgresql+psycopg"), connect_args=arguments, pool_pre_ping=True)
    except ImportError:
        raise UsageError("PostgreSQL needs gasday to be installed with its `postgres` extra") from None

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.execute(_POSTGRES_SESSION)
        connection.commit()

    return engine
