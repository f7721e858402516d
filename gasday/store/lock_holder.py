"""Finding out who holds the database's write lock, where that can be known."""

import fcntl
import os
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection

WRITE_LOCK = 0x6761_7364
"""The advisory lock that gasday's writers take in PostgreSQL."""
# SQLite's writer locks this byte of the -shm file: https://sqlite.org/walformat.html#locks
_WAL_WRITE_BYTE = 120
_FLOCK = struct.Struct("hhqqi4x")
_POSTGRES_HOLDER = f"""
    SELECT pid, usename, application_name, client_addr
    FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE granted AND pid <> pg_backend_pid()
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND (locktype = 'advisory' AND objid = {WRITE_LOCK}) = %(of_gasday)s
      AND (objid = {WRITE_LOCK} OR (locktype = 'relation' AND mode NOT IN
           ('AccessShareLock', 'RowShareLock', 'RowExclusiveLock', 'ShareUpdateExclusiveLock')))
    ORDER BY xact_start LIMIT 1
"""


class Holder(NamedTuple):
    name: str
    is_gasday: bool


def lock_holder(connection: Connection) -> Holder | None:
    """Name the other process that keeps gasday from writing, if there is one and it can be seen."""
    if connection.dialect.name == "sqlite":
        return _of_sqlite(Path(str(connection.engine.url.database))) if sys.platform == "linux" else None
    # Whoever has locked a table is the cause, even if one of our own writers waits behind it.
    for of_gasday in (False, True):
        if row := connection.exec_driver_sql(_POSTGRES_HOLDER, {"of_gasday": of_gasday}).first():
            program = row.application_name or ("gasday" if of_gasday else "a program")
            name = f"{program}, as {row.usename} from {row.client_addr or 'this server'} (PostgreSQL process {row.pid})"
            return Holder(name, of_gasday)
    return None


def _of_sqlite(file: Path) -> Holder | None:
    # Closing a descriptor of our own would drop SQLite's locks on the file, so the one that it has open is borrowed.
    shared_memory = Path(f"{file.resolve()}-shm")
    for link in Path("/proc/self/fd").glob("*"):
        with suppress(OSError):
            if link.readlink() == shared_memory:
                asked = _FLOCK.pack(fcntl.F_WRLCK, os.SEEK_SET, _WAL_WRITE_BYTE, 1, 0)
                kind, _, _, _, pid = _FLOCK.unpack(fcntl.fcntl(int(link.name), fcntl.F_GETLK, asked))
                return None if kind == fcntl.F_UNLCK or pid <= 0 else _process(pid)
    return None


def _process(pid: int) -> Holder:
    """Name a process by its program. Its other arguments are left out, since they may hold a secret."""
    try:
        words = Path(f"/proc/{pid}/cmdline").read_text(errors="replace").split("\0")
    except OSError:
        return Holder(f"process {pid}", is_gasday=False)
    programs = [Path(word).name for word in words]
    # It is started as `gasday`, `python gasday` or `python -m gasday`.
    if "gasday" in programs[:3]:
        command = words[programs.index("gasday") + 1]
        return Holder(f"process {pid} (gasday {command if command.isalpha() else 'command'})", is_gasday=True)
    return Holder(f"process {pid} ({programs[0]})", is_gasday=False)
