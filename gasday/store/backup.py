"""Copying the database while it is in use."""

import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from gasday.errors import GasdayError
from gasday.logs import scrub
from gasday.store.database import Database

_SECRET_OPTIONS = ("password", "sslpassword")


def back_up(database: Database, target: Path) -> None:
    """Write a whole copy, or nothing."""
    if target.exists():
        raise GasdayError(f"{target} exists, and a backup never overwrites")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if database.file:
            _copy_sqlite(database, partial)
        else:
            _dump_postgres(database, partial)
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
            (verdict,) = copy.execute("PRAGMA quick_check").fetchone()
            if verdict != "ok":
                raise GasdayError(f"the copy is damaged: {verdict}")


def _dump_postgres(database: Database, target: Path) -> None:
    """Run pg_dump with the very options that our own connections have."""
    from psycopg.conninfo import make_conninfo

    engine = database.engine
    _arguments, options = engine.dialect.create_connect_args(engine.url)
    public = {name: value for name, value in options.items() if name not in (*_SECRET_OPTIONS, "context")}
    with database.clear_errors(), engine.connect() as connection:
        driver: Any = connection.connection.driver_connection
        password = driver.info.password
    # Any user can read a command's arguments, so the password goes by the environment, and a key's by a file.
    environment = os.environ | ({"PGPASSWORD": password} if password else {})
    with NamedTemporaryFile("w") as service_file:
        if "sslpassword" in options:
            service_file.write(f"[gasday]\nsslpassword={options['sslpassword']}\n")
            service_file.flush()
            environment |= {"PGSERVICEFILE": service_file.name, "PGSERVICE": "gasday"}
        _run_pg_dump([f"--file={target}", f"--dbname={make_conninfo(**public)}"], environment)


def _run_pg_dump(arguments: list[str], environment: dict[str, str]) -> None:
    command = ["pg_dump", "--format=custom", "--no-password", *arguments]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise GasdayError("a backup of PostgreSQL needs pg_dump on PATH") from None
    if done.returncode:
        raise GasdayError(f"pg_dump failed: {scrub(done.stderr.strip())}")
