"""A local folder as a source, and the inbox's way of putting files away."""

import fcntl
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from itertools import count
from pathlib import Path
from typing import BinaryIO

from gasday.feeds.document import encodable
from gasday.net import shares
from gasday.net.calls import PeerError
from gasday.net.listing import Contents, Folder, ListedFile
from gasday.settings.sources import Source

DONE, REFUSED = "done", "refused"
_NAME_BYTES_KEPT = 150
"""A file system allows 255, and the time and `.reason.txt` must fit too."""


class _Writers(Enum):
    NONE = auto()
    SOME = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class _LocalFolder:
    path: Path

    def list(self) -> list[ListedFile]:
        return listing(self.path)

    def read(self, file: ListedFile) -> Contents | None:
        path = self.path / file.name
        try:
            with path.open("rb") as opened:
                writers = _Writers.UNKNOWN if shares.is_on_network(self.path) else _writers_of(opened)
                if writers is _Writers.SOME:
                    return None
                data = opened.read(file.size)
                after = os.fstat(opened.fileno())
        except FileNotFoundError:
            return None
        except OSError as error:
            raise PeerError(f"cannot read {encodable(str(path))}: {error.strerror}", transient=False) from None
        if ListedFile(file.name, after.st_size, after.st_mtime) != file:
            return None
        return Contents(data, is_closed=writers is _Writers.NONE)


@contextmanager
def open_folder(source: Source, seconds: float) -> Iterator[Folder]:
    """Open the source's folder. Nothing can interrupt a call on a dead mount, so the caller must keep to `seconds`."""
    assert source.path is not None
    shares.require_mounted(source)
    yield _LocalFolder(source.path)


def listing(folder: Path) -> list[ListedFile]:
    """The folder's regular files, and the links to them."""
    try:
        with os.scandir(folder) as entries:
            return [file for file in map(_as_file, entries) if file]
    except OSError as error:
        raise PeerError(f"cannot list {folder}: {error.strerror}") from None


def _as_file(entry: os.DirEntry[str]) -> ListedFile | None:
    try:
        return ListedFile(entry.name, entry.stat().st_size, entry.stat().st_mtime) if entry.is_file() else None
    except OSError as error:
        if isinstance(error, FileNotFoundError) or entry.is_symlink():
            return None  # It has just gone, or is a link that leads nowhere.
        raise


def _writers_of(file: BinaryIO) -> _Writers:
    """Whether any process has the file open for writing. Linux then refuses a read lease, but tells only the owner."""
    if not hasattr(fcntl, "F_SETLEASE"):
        return _Writers.UNKNOWN
    try:
        # A writer that comes during the lease signals us, and the default signal would end the process.
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except BlockingIOError:
        return _Writers.SOME
    except OSError:
        return _Writers.UNKNOWN
    return _Writers.NONE


def put_away(folder: Path, item: str, stamp: str, now: datetime, reason: str | None) -> None:
    """Move a file to `done/`, or with its reason to `refused/`, unless another has taken its name since it was read."""
    for file in listing(folder):
        if encodable(file.name) == item and file.stamp == stamp:
            shelf = folder / (REFUSED if reason else DONE)
            shelf.mkdir(exist_ok=True)
            ending = os.fsencode(file.name)[-_NAME_BYTES_KEPT:].decode(errors="ignore")
            names = (shelf / f"{now:%Y%m%dT%H%M%SZ}-{number}-{ending}" for number in count(1))
            target = next(name for name in names if not name.exists())
            if reason:
                target.with_name(f"{target.name}.reason.txt").write_text(f"{reason}\n", encoding="utf-8")
            (folder / file.name).rename(target)


def prune(folder: Path, keep_days: int) -> None:
    """Delete the files that have been in `done/` for `keep_days`. The ledger holds their bytes."""
    for path in (folder / DONE).glob("*Z-*"):
        # A move sets the change time, so this counts from when the file was put away.
        if path.is_file() and time.time() - path.stat().st_ctime >= keep_days * 86_400:
            path.unlink()
