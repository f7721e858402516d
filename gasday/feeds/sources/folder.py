"""A local folder as a source, and the inbox's way of putting files away."""

import fcntl
import os
import signal
import time
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import BinaryIO

from gasday.feeds.document import printable
from gasday.feeds.sources.files import stamp
from gasday.net.calls import PeerError, RemoteFile

DONE, REFUSED = "done", "refused"
_LONGEST_NAME = 150


def listing(folder: Path) -> list[RemoteFile]:
    files = []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                with suppress(FileNotFoundError):
                    if entry.is_file():
                        files.append(RemoteFile(entry.name, entry.stat().st_size, entry.stat().st_mtime))
    except OSError as error:
        raise PeerError(f"cannot list {folder}: {error.strerror}") from None
    return files


def read(folder: Path, listed: RemoteFile) -> bytes | None:
    try:
        with (folder / listed.name).open("rb") as file:
            if _is_being_written(file):
                return None
            data = file.read(listed.size)
            after = os.fstat(file.fileno())
    except FileNotFoundError:
        return None
    except OSError as error:
        raise PeerError(
            f"cannot read {printable(str(folder / listed.name))}: {error.strerror}", transient=False
        ) from None
    return data if (after.st_size, after.st_mtime) == (listed.size, listed.modified) else None


def _is_being_written(file: BinaryIO) -> bool:
    """Linux refuses a read lease while any process has the file open for writing. It tells only the file's owner."""
    if not hasattr(fcntl, "F_SETLEASE"):
        return False
    try:
        # A writer that comes during the lease signals us, and the default signal would end the process.
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def put_away(folder: Path, item: str, stamp_of: str, now: datetime, reason: str | None) -> None:
    """Move a file to `done/`, or with its reason to `refused/`, unless another has taken its name since it was read."""
    for file in listing(folder):
        if printable(file.name) == item and stamp(file) == stamp_of:
            shelf = folder / (REFUSED if reason else DONE)
            shelf.mkdir(exist_ok=True)
            names = (shelf / f"{now:%Y%m%dT%H%M%SZ}-{n}-{file.name[-_LONGEST_NAME:]}" for n in count(1))
            target = next(name for name in names if not name.exists())
            if reason:
                target.with_name(f"{target.name}.reason.txt").write_text(f"{reason}\n", encoding="utf-8")
            (folder / file.name).rename(target)


def prune(folder: Path, keep_days: int) -> None:
    """The ledger holds the bytes of every file in `done/`."""
    for path in (folder / DONE).glob("*Z-*"):
        # A move sets the change time, so this counts from when the file was put away.
        if path.is_file() and time.time() - path.stat().st_ctime >= keep_days * 86_400:
            path.unlink()
