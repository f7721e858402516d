"""Locks that outlast a transaction, and that go with the process that holds them."""

import fcntl
import os
import zlib
from contextlib import suppress

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from gasday.store.database import Database


class Lock:
    """A file lock beside SQLite, or an advisory lock in PostgreSQL."""

    def __init__(self, database: Database, name: str) -> None:
        self._database, self._name = database, name
        self._descriptor: int | None = None
        self._connection: Connection | None = None

    def acquire(self) -> bool:
        """Take the lock without waiting, and say whether it is ours. Ask again to learn whether it still is."""
        if self._database.file is None:
            with self._database.clear_errors():
                return self._acquire_advisory()
        if self._descriptor is None:
            path = self._database.file.resolve()
            descriptor = os.open(path.with_name(f".{path.name}.{self._name}.lock"), os.O_RDONLY | os.O_CREAT, 0o644)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(descriptor)
                return False
            self._descriptor = descriptor
        return True

    def _acquire_advisory(self) -> bool:
        if self._connection is not None:
            try:
                self._connection.exec_driver_sql("SELECT 1")
            except DBAPIError:
                self.release()
            else:
                return True
        connection = self._database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        if connection.exec_driver_sql(f"SELECT pg_try_advisory_lock({zlib.crc32(self._name.encode())})").scalar():
            self._connection = connection
        else:
            connection.close()
        return self._connection is not None

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
        if self._connection is not None:
            # A connection that has failed holds no lock.
            with suppress(DBAPIError):
                if not self._connection.invalidated:
                    self._connection.exec_driver_sql("SELECT pg_advisory_unlock_all()")
            self._connection.close()
        self._descriptor = self._connection = None
