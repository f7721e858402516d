"""Opening the database, and its transactions. One writer works at a time; readers see a snapshot and never wait."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from gasday.errors import GasdayError
from gasday.logs import scrub
from gasday.store.engines import open_engine
from gasday.store.transaction import Transaction

# Longer than the longest write: a first load or a close at ten times a utility's size.
_WAIT_SECONDS = 240
_WRITE_LOCK = 0x6761_7364
_TAKE_WRITE_LOCK = f"SET LOCAL lock_timeout = '{_WAIT_SECONDS}s'; SELECT pg_advisory_xact_lock({_WRITE_LOCK})"


class StoreError(GasdayError):
    event = "database.failed"


class Database:
    def __init__(self, url: str, folder: Path) -> None:
        self.engine = open_engine(url, folder)
        self.file = Path(str(self.engine.url.database)) if self.engine.dialect.name == "sqlite" else None
        self.failures: tuple[type[Exception], ...] = (DBAPIError, self.engine.dialect.loaded_dbapi.Error)

    def read(self) -> AbstractContextManager[Transaction]:
        return self._transaction("BEGIN" if self.file else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")

    def write(self) -> AbstractContextManager[Transaction]:
        return self._transaction("BEGIN IMMEDIATE" if self.file else _TAKE_WRITE_LOCK)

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
