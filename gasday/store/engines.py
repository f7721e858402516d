"""Connecting to SQLite and to PostgreSQL."""

import os
import sqlite3
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from sqlalchemy import URL, Dialect, Engine, NullPool, event, make_url
from sqlalchemy.exc import ArgumentError
from sqlmodel import create_engine

from gasday.errors import UsageError
from gasday.logs import hide

CACHE_KB = 4096
"""A day reads most pages once. A larger cache is no quicker, and each of the daemon's connections would fill one."""
_PRAGMAS = (
    "synchronous=FULL",
    "foreign_keys=ON",
    f"cache_size=-{CACHE_KB}",
    "journal_size_limit=67108864",
)
# Keepalives notice a cut while we wait for an answer, and the user timeout one that comes while we are sending.
_POSTGRES_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}
_POSTGRES_SESSION = (
    # The same timeouts on the server's side soon free the locks of a machine that has vanished.
    "tcp_keepalives_idle = 15",
    "tcp_keepalives_interval = 5",
    "tcp_keepalives_count = 3",
    "tcp_user_timeout = 30000",
    # At a stricter level, a writer would take its snapshot before it had the lock, and miss the last one's work.
    "default_transaction_isolation = 'read committed'",
    "jit = off",
    # A generic plan searches a long list row by row.
    "plan_cache_mode = force_custom_plan",
)


def open_engine(url: str, folder: Path, only_reads: bool = False) -> Engine:
    """Make the engine for a URL. A SQLite file is relative to `folder`."""
    try:
        parsed = make_url(url.replace("postgres://", "postgresql://", 1))
    except (ArgumentError, ValueError):
        raise UsageError("database.url is not a URL, such as sqlite:///gasday.db") from None
    if parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return _sqlite(folder / str(parsed.database), only_reads)
    if parsed.get_backend_name() == "postgresql":
        return _postgres(parsed)
    raise UsageError("database.url must be sqlite:///FILE or postgresql://HOST/NAME")


def _sqlite(file: Path, only_reads: bool) -> Engine:
    # The driver's own transactions start late and lose updates, so each is begun by hand.
    arguments: dict[str, Any] = {"isolation_level": None, "timeout": 240, "check_same_thread": False}
    pooling: dict[str, Any] = {"poolclass": NullPool} if only_reads else {"pool_use_lifo": True}
    engine = create_engine(URL.create("sqlite", database=str(file)), connect_args=arguments, **pooling)
    if only_reads and not (os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)):
        event.listen(engine, "do_connect", lambda *_: sqlite3.connect(_for_reading(file), uri=True, **arguments))

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: Any) -> None:
        for pragma in _PRAGMAS if only_reads else ("journal_mode=WAL", *_PRAGMAS):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _for_reading(file: Path) -> str:
    """Give the URI for a user who cannot make a write-ahead log. With none there, nothing has the file open."""
    is_idle = not file.with_name(f"{file.name}-wal").exists()
    return f"{file.resolve().as_uri()}?{'immutable=1' if is_idle else 'mode=ro'}"


def _postgres(url: URL) -> Engine:
    url = url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})
    try:
        engine = create_engine(url, pool_pre_ping=True)
    except ImportError:
        raise UsageError("PostgreSQL needs gasday to be installed with its `postgres` extra") from None
    event.listen(engine, "do_connect", _connect_to_postgres)

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.execute("; ".join(f"SET {setting}" for setting in _POSTGRES_SESSION))
        connection.commit()

    return engine


def _connect_to_postgres(dialect: Dialect, _record: Any, arguments: list[Any], options: dict[str, Any]) -> Any:
    """Log in with the password as it stands, or else decoded: a secret may have been stored quoted for a URL."""
    try:
        return dialect.connect(*arguments, **options)
    except dialect.loaded_dbapi.OperationalError as error:
        password = options.get("password", "")
        if unquote(password) == password or "password" not in str(error):
            raise
    hide(unquote(password))
    return dialect.connect(*arguments, **options | {"password": unquote(password)})
