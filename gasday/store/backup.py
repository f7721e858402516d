"""Copying SQLite while it is in use."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from gasday.errors import GasdayError, UsageError
from gasday.store.database import Database


def back_up(database: Database, target: Path) -> None:
    """Write a whole, checked copy, or nothing."""
    if database.file is None:
        raise UsageError(
            "`backup` copies SQLite; for PostgreSQL use `pg_dump --format=custom`, which is safe while running"
        )
    if target.exists():
        raise GasdayError(f"{target} exists, and a backup never overwrites")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with database.clear_errors():
            # A copy of the file alone would lose the commits that are still in the write-ahead log.
            with database.engine.connect() as connection:
                connection.exec_driver_sql("VACUUM INTO ?", (str(partial),))
            with closing(sqlite3.connect(partial)) as copy:
                if (verdict := copy.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
                    raise GasdayError(f"the copy is damaged: {verdict}")
        with partial.open("rb") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
