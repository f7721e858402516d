"""Delivery to a folder, which may be a network mount that has stopped answering."""

import errno
import fcntl
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gasday.net import shares
from gasday.net.calls import PeerError, within
from gasday.net.parcel import Parcel, check_filename, name_taken, temporary_name
from gasday.settings.destinations import Destination

_turns: dict[Path, threading.Lock] = {}


def _claim(temporary: Path) -> BinaryIO:
    """Open the file, empty and locked. A lock dies with its process, which tells a leftover from a write under way."""
    while True:
        try:
            file = temporary.open("ab", buffering=0)
        except PermissionError:
            if not temporary.exists():
                raise
            temporary.unlink()  # Left by another user.
            continue
        try:
            with suppress(OSError):  # Some mounts have no locks.
                fcntl.flock(file, fcntl.LOCK_EX)
            status = os.fstat(file.fileno())
            with suppress(FileNotFoundError):  # The writer that we waited for has renamed it.
                if os.path.samestat(status, temporary.stat()):
                    if status.st_size == 0 and status.st_nlink <= 1:
                        return file
                    # Not truncated: it may be a second name for a delivered file.
                    temporary.unlink()
        except BaseException:
            file.close()
            raise
        file.close()


@contextmanager
def _staged(path: Path, body: bytes) -> Iterator[Path]:
    """A temporary file beside `path`, with `body` safely on disk. It is gone afterwards."""
    temporary = path.with_name(temporary_name(path.name))
    with _claim(temporary) as file:
        try:
            rest = memoryview(body)
            while rest:
                rest = rest[file.write(rest) :]
            os.fsync(file.fileno())
            yield temporary
        finally:
            with suppress(OSError):
                # Once ours is renamed, the name may be another writer's.
                if os.path.samestat(os.fstat(file.fileno()), temporary.stat()):
                    temporary.unlink()


def _sync(folder: Path) -> None:
    """Put the folder's list of names safely on disk."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        # A drop box cannot be opened, and some mounts cannot sync a folder.
        if error.errno not in (errno.EACCES, errno.EINVAL, errno.ENOTSUP):
            raise


def write_atomically(path: Path, body: bytes) -> None:
    """Replace the file so that a reader, or a crash, sees all of the old bytes or all of the new."""
    with _staged(path, body) as temporary:
        temporary.replace(path)
    _sync(path.parent)


def _publish(temporary: Path, path: Path) -> bool:
    """Give the file its name, and say whether that was free."""
    try:
        path.hardlink_to(temporary)  # Unlike a rename, this cannot overwrite.
    except FileExistsError:
        return False
    except OSError:  # Some mounts have no hard links.
        if path.exists():
            return False
        temporary.rename(path)
    return True


def _bounded(folder: Path, seconds: float, work: Callable[[], str]) -> str:
    """Do the work on a folder within `seconds`, and put its failure into words."""
    # Nothing can free a thread stuck on a dead mount, so only one at a time is let near each folder.
    turn = _turns.setdefault(folder, threading.Lock())

    def run() -> str:
        if not turn.acquire(timeout=seconds):
            raise PeerError(f"timed out behind an earlier write to {folder}")
        try:
            return work()
        except OSError as error:
            raise PeerError(f"cannot write to {folder}: {error.strerror}") from None
        finally:
            turn.release()

    return within(seconds, run)


def send(destination: Destination, parcel: Parcel, seconds: float) -> str:
    """Deliver a file and return a receipt. Finding the same bytes already there confirms an earlier try."""
    check_filename(parcel.filename)
    assert destination.path is not None
    folder, path, body = destination.path, destination.path / parcel.filename, parcel.body

    def deliver() -> str:
        shares.require_mounted(destination)
        folder.mkdir(parents=True, exist_ok=True)
        with _staged(path, body) as temporary:
            is_new = _publish(temporary, path)
        if not is_new and (path.stat().st_size != len(body) or path.read_bytes() != body):
            raise name_taken(parcel.filename, folder)
        _sync(folder)
        return f"wrote {path} ({len(body):,} bytes)" if is_new else f"{path} was already there"

    return _bounded(folder, seconds, deliver)


def probe_destination(destination: Destination) -> str:
    """Show that the destination's folder can be written to, and suggest a guard if it seems to be on a share."""
    assert destination.path is not None
    folder = destination.path

    def check() -> str:
        shares.require_mounted(destination)
        return _try_writing(folder) + shares.advice(destination)

    return _bounded(folder, destination.timeout_seconds, check)


def probe(folder: Path, *, seconds: float) -> str:
    """Show that a folder can be written to, or created, leaving nothing behind."""
    return _bounded(folder, seconds, lambda: _try_writing(folder))


def _try_writing(folder: Path) -> str:
    nearest = next((place for place in (folder, *folder.parents) if place.exists()), folder)
    with _staged(nearest / "gasday-probe", b"probe\n"):
        return f"{folder} is writable" if nearest == folder else f"{folder} can be created"
