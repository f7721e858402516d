"""Opening the database, and its transactions. One writer works at a time; readers see a snapshot and never wait."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from threading import Event
from typing import NamedTuple

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from gasday.errors import GasdayError
from gasday.logs import log, scrub
from gasday.net.calls import Deadline
from gasday.store.engines import open_engine
from gasday.store.lock_holder import WRITE_LOCK, Holder, lock_holder
from gasday.store.transaction import Transaction

_ONE_TRY_MILLISECONDS = 500
_SILENT_WAIT_SECONDS = 2
_POSTGRES_LOCK_TIMEOUT = "55P03"


class Patience(NamedTuple):
    """The seconds to wait for a lock. The default outlasts a first load or a close at ten times a utility's size."""

    with_gasday: float = 240
    with_others: float = 240


class StoreError(GasdayError):
    event = "database.failed"


class Database:
    """`stopping` ends any wait for the write lock. `has_written` says that a write has been committed."""

    def __init__(self, url: str, folder: Path, only_reads: bool = False) -> None:
        self.engine = open_engine(url, folder, only_reads)
        self.file = Path(str(self.engine.url.database)) if self.engine.dialect.name == "sqlite" else None
        self.failures: tuple[type[Exception], ...] = (DBAPIError, self.engine.dialect.loaded_dbapi.Error)
        self.patience, self.stopping, self.has_written = Patience(), Event(), False

    def read(self) -> AbstractContextManager[Transaction]:
        return self._transaction(self._begin_reading)

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        with self._transaction(self._begin_writing) as transaction:
            yield transaction
        self.has_written |= not transaction.discarded

    @contextmanager
    def _transaction(self, begin: Callable[[Connection], None]) -> Iterator[Transaction]:
        with self.clear_errors(), self.engine.connect() as connection:
            begin(connection)
            transaction = Transaction(connection)
            try:
                yield transaction
                if not transaction.discarded:
                    transaction.flush()
                    connection.commit()
            finally:
                transaction.release()

    def _begin_reading(self, connection: Connection) -> None:
        if self.file:
            connection.exec_driver_sql("BEGIN")
        else:
            connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; {self._table_timeout}")

    @property
    def _table_timeout(self) -> str:
        """In PostgreSQL another program can lock a table, against readers too."""
        return f"SET LOCAL lock_timeout = {round(self.patience.with_others * 1000)}"

    def _begin_writing(self, connection: Connection) -> None:
        """Wait for the write lock in short tries, so that a long wait is logged and a stop is heeded."""
        silence, has_spoken = Deadline(_SILENT_WAIT_SECONDS), False
        with_gasday, with_others = Deadline(self.patience.with_gasday), Deadline(self.patience.with_others)
        holder = None
        while not self._try_write_lock(connection):
            # A writer that takes many short turns may be caught between two of them.
            holder = lock_holder(connection) or holder
            connection.rollback()
            patience = with_gasday if holder and holder.is_gasday else with_others
            if not patience.left or self.stopping.is_set():
                raise self._locked(holder)
            if not silence.left and not has_spoken:
                log.warning("database.locked", message=f"{self._locked(holder)}; waiting for it")
                has_spoken = True

    def _try_write_lock(self, connection: Connection) -> bool:
        try:
            if self.file:
                with _short_busy_timeout(connection):
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                # A writer must see what the one before it committed, whatever the server's default level is.
                connection.exec_driver_sql(
                    "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; "
                    f"SET LOCAL lock_timeout = {_ONE_TRY_MILLISECONDS}; "
                    f"SELECT pg_advisory_xact_lock({WRITE_LOCK}); {self._table_timeout}"
                )
        except DBAPIError as error:
            if not _is_about_a_lock(error):
                raise
            connection.rollback()
            return False
        return True

    @property
    def _name(self) -> str:
        return f"the database {self.file}" if self.file else "the database"

    def _locked(self, holder: Holder | None) -> StoreError:
        return StoreError(f"{self._name} is locked by {holder.name if holder else 'another program'}")

    @contextmanager
    def clear_errors(self) -> Iterator[None]:
        """Turn the driver's errors into a `StoreError`, with no secret in it."""
        try:
            yield
        except self.failures as error:
            if _is_about_a_lock(error) and not self.file:
                with suppress(*self.failures), self.engine.connect() as connection:
                    raise self._locked(lock_holder(connection)) from None
            cause = scrub(" ".join(str(getattr(error, "orig", error)).split()))
            raise StoreError(f"{self._name} failed: {cause}") from None

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def _short_busy_timeout(connection: Connection) -> Iterator[None]:
    cursor = connection.connection.cursor()
    cursor.execute("PRAGMA busy_timeout")
    [(usual,)] = cursor.fetchall()
    cursor.execute(f"PRAGMA busy_timeout = {_ONE_TRY_MILLISECONDS}")
    try:
        yield
    finally:
        cursor.execute(f"PRAGMA busy_timeout = {usual}")
        cursor.close()


def _is_about_a_lock(error: Exception) -> bool:
    cause = getattr(error, "orig", error)
    is_busy = getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    return is_busy or getattr(cause, "sqlstate", None) == _POSTGRES_LOCK_TIMEOUT
