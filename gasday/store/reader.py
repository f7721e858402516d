"""Reading a database without changing it, even one that an earlier release wrote last."""

from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from gasday.errors import GasdayError
from gasday.store import schema
from gasday.store.backup import back_up
from gasday.store.database import Database
from gasday.store.transaction import Transaction


class Reader:
    """A SQLite file in an older format is read through an upgraded copy, which is made again when the file changes."""

    def __init__(self, url: str, folder: Path) -> None:
        self._database = self._readable = Database(url, folder, only_reads=True)
        self._copy = ExitStack()
        self._copied_at: object = None
        try:
            self._renew()
        except BaseException:
            self.close()
            raise

    def read(self) -> AbstractContextManager[Transaction]:
        if self._copied_at and self._copied_at != self._last_change():
            self._renew()
        return self._readable.read()

    def close(self) -> None:
        self._copy.close()
        self._database.close()

    def _renew(self) -> None:
        database = self._database
        if database.file and not database.file.exists():
            raise GasdayError(f"there is no database at {database.file}")
        if schema.is_current(database):
            self._readable, self._copied_at = database, None
            return
        if database.file is None:
            raise GasdayError("the database is empty, or has an older format: run `gasday status` to upgrade it")
        self._copy.close()
        last_change = self._last_change()
        folder = Path(self._copy.enter_context(TemporaryDirectory(prefix="gasday-")))
        back_up(database, folder / "copy.db")
        self._readable = Database("sqlite:///copy.db", folder)
        self._copy.callback(self._readable.close)
        with self._readable.write() as tx:
            schema.upgrade(tx)
        self._copied_at = last_change

    def _last_change(self) -> object:
        """Give the time and size of the file and of its write-ahead log, one of which moves with every commit."""
        stamps = []
        for ending in ("", "-wal"):
            with suppress(FileNotFoundError):
                found = Path(f"{self._database.file}{ending}").stat()
                stamps.append((found.st_mtime_ns, found.st_size))
        return stamps
