"""Copying the database while it is in use."""

import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from gasday.errors import GasdayError
from gasday.logs import scrub
from gasday.store.database import Database


def back_up(database: Database, target: Path) -> None:
    """Write a whole copy, or nothing."""
    if target.exists():
        raise GasdayError(f"{target} exists, and a backup never overwrites")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        (_copy_sqlite if database.file else _dump_postgres)(database, partial)
        with partial.open("rb") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _copy_sqlite(database: Database, target: Path) -> None:
    with database.clear_errors():
        # A copy of the file alone would lose the commits that are still in the write-ahead log.
        with database.engine.connect() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(target),))
        with closing(sqlite3.connect(target)) as copy:
            if (verdict := copy.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
                raise GasdayError(f"the copy is damaged: {verdict}")


def _dump_postgres(database: Database, target: Path) -> None:
    url = database.engine.url
    # Any user can read a command's arguments, so the password goes by the environment.
    password = url.password or url.query.get("password")
    environment = os.environ | ({"PGPASSWORD": str(password)} if password else {})
    public = url._replace(drivername="postgresql", password=None).difference_update_query(["password"])
    command = ["pg_dump", "--format=custom", "--no-password", f"--file={target}", f"--dbname={public}"]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise GasdayError("a backup of PostgreSQL needs pg_dump on PATH") from None
    if done.returncode:
        raise GasdayError(f"pg_dump failed: {scrub(done.stderr.strip())}")
