"""Connecting to SQLite and to PostgreSQL."""

import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, event, make_url
from sqlalchemy.exc import ArgumentError
from sqlmodel import create_engine

from gasday.errors import UsageError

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
    "SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; "
    "SET tcp_keepalives_count = 3; SET jit = off; SET plan_cache_mode = force_custom_plan"
)


def open_engine(url: str, folder: Path) -> Engine:
    """Make the engine for a URL. A SQLite file is relative to `folder`."""
    try:
        parsed = make_url(url.replace("postgres://", "postgresql://", 1))
    except (ArgumentError, ValueError):
        raise UsageError("database.url is not a URL, such as sqlite:///gasday.db") from None
    if parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return _sqlite(folder / str(parsed.database))
    if parsed.get_backend_name() == "postgresql":
        return _postgres(parsed)
    raise UsageError("database.url must be sqlite:///FILE or postgresql://HOST/NAME")


def _sqlite(file: Path) -> Engine:
    # The driver's own transactions start late and lose updates, so each is begun by hand.
    arguments = {"isolation_level": None, "timeout": 240, "check_same_thread": False}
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
