"""A folder on an SFTP server, to read feeds from or deliver reports to."""

from __future__ import annotations

import io
import posixpath
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import unquote, urlsplit

from gasday.net.address import Address, locate
from gasday.net.calls import PeerError, RemoteFile, with_retries, within
from gasday.net.line import Line
from gasday.net.names import check_filename, name_taken, temporary_name
from gasday.net.wording import excerpt, network_failure
from gasday.settings.peers import Peer

if TYPE_CHECKING:
    from paramiko import SFTPAttributes, SFTPClient

T = TypeVar("T")

_BLOCK = 32_768


def _remote_file(name: str, attributes: SFTPAttributes) -> RemoteFile:
    return RemoteFile(name, attributes.st_size or 0, float(attributes.st_mtime or 0))


def _folder_path(address: Address) -> str:
    path = unquote(urlsplit(address.url).path)
    return "." + path[2:] if path in ("", "/~") or path.startswith("/~/") else path


def _step(address: Address, line: Line, doing: str, call: Callable[[], T]) -> T:
    """Make a call within the connection's deadline, and put its failure into words."""

    def run() -> T:
        failed = f"cannot {doing} on {address.name}"
        try:
            return call()
        except PeerError:
            raise
        except FileNotFoundError:
            raise PeerError(f"{failed}: no such file or folder", transient=False) from None
        except PermissionError:
            raise PeerError(f"{failed}: permission denied", transient=False) from None
        except UnicodeError:
            raise PeerError(f"{failed}: a file name is not UTF-8", transient=False) from None
        except Exception as error:  # paramiko has no common base for what a broken connection raises.
            if not line.deadline.left:
                raise PeerError(f"{failed}: timed out") from None
            if type(error) is OSError and error.errno is None:  # The server's own words, such as "Failure".
                raise PeerError(f"{failed}: {excerpt(str(error), [_folder_path(address)])}") from None
            raise network_failure(address.name, error) from None

    return within(line.deadline.left, run)


class RemoteFolder:
    """The folder that a peer's URL names."""

    def __init__(self, client: SFTPClient, address: Address, line: Line) -> None:
        self._client = client
        self._address = address
        self._line = line
        self._folder = _folder_path(address)

    def list(self) -> list[RemoteFile]:
        """The regular files, by name."""
        entries = _step(self._address, self._line, "list the folder", lambda: self._client.listdir_attr(self._folder))
        files = [_remote_file(entry.filename, entry) for entry in entries if stat.S_ISREG(entry.st_mode or 0)]
        return sorted((file for file in files if "/" not in file.name), key=lambda file: file.name)

    def read(self, file: RemoteFile, limit: int) -> bytes | None:
        """The file's bytes, or None if it has changed or gone since it was listed."""
        if file.size > limit:
            raise PeerError(f"{excerpt(file.name)} is larger than the limit of {limit:,} bytes", transient=False)
        return _step(self._address, self._line, f"read {excerpt(file.name)}", lambda: self._read_unchanged(file))

    def write(self, filename: str, body: bytes) -> str:
        """Add a file that appears whole or not at all, and return a receipt."""
        written = _step(self._address, self._line, f"write {filename}", lambda: self._write_once(filename, body))
        host = self._address.name
        return f"wrote {filename} ({len(body):,} bytes) on {host}" if written else f"{filename} was already on {host}"

    def check(self) -> str:
        """Show that the folder is there, without listing it, which a drop box may forbid."""
        found = _step(self._address, self._line, "find the folder", lambda: self._client.stat(self._folder))
        if found.st_mode is not None and not stat.S_ISDIR(found.st_mode):
            raise PeerError(f"the URL's path is not a folder on {self._address.name}", transient=False)
        return f"{self._address.name} accepted the login and has the folder"

    def _path(self, name: str) -> str:
        return posixpath.join(self._folder, name)

    def _look(self, name: str) -> RemoteFile | None:
        try:
            return _remote_file(name, self._client.stat(self._path(name)))
        except FileNotFoundError:
            return None

    def _download(self, file: RemoteFile) -> bytes:
        body = bytearray()
        with self._client.open(self._path(file.name), "rb") as remote:
            remote.prefetch(file.size)  # Otherwise each block waits for a round trip.
            while len(body) < file.size and (block := remote.read(min(_BLOCK, file.size - len(body)))):
                body += block
        return bytes(body)

    def _read_unchanged(self, file: RemoteFile) -> bytes | None:
        with suppress(FileNotFoundError):
            if self._look(file.name) == file:
                body = self._download(file)
                if self._look(file.name) == file and len(body) == file.size:
                    return body
        return None

    def _already_holds(self, filename: str, body: bytes) -> bool:
        if (existing := self._look(filename)) is None:
            return False
        if existing.size == len(body):
            found = self._download(existing)
            if found == body:
                return True
            if len(found) < len(body):
                raise PeerError(f"the copy of {filename} on {self._address.name} was cut off as we read it")
        raise name_taken(filename, self._address.name)

    def _write_once(self, filename: str, body: bytes) -> bool:
        temporary = self._path(temporary_name(filename))
        self._discard(temporary)
        if self._already_holds(filename, body):
            return False
        try:
            self._client.putfo(io.BytesIO(body), temporary, confirm=True)
            # SFTP's plain rename should refuse to overwrite, but not every server's does.
            if not self._already_holds(filename, body):
                self._client.rename(temporary, self._path(filename))
                return True
        except Exception:
            self._discard(temporary)
            raise
        self._discard(temporary)
        return False

    def _discard(self, path: str) -> None:
        with suppress(Exception):  # Tidying up must not hide the real outcome.
            self._client.remove(path)


@contextmanager
def connect(peer: Peer, *, seconds: float) -> Iterator[RemoteFolder]:
    """The peer's folder, over a connection that is cut after `seconds` whatever is going on."""
    try:
        from gasday.net.ssh import open_sftp
    except ImportError:
        raise PeerError("SFTP needs the `sftp` extra: pip install 'gasday[sftp]'", transient=False) from None
    address = locate(peer)
    with Line(seconds) as line, line.cut_after(seconds):
        yield RemoteFolder(_step(address, line, "log in", lambda: open_sftp(peer, address, line)), address, line)


def put(peer: Peer, body: bytes, *, filename: str, seconds: float) -> str:
    """Deliver a file and return a receipt. Finding the same bytes already there confirms an earlier try."""
    check_filename(filename)

    def attempt(left: float) -> str:
        with connect(peer, seconds=left) as folder:
            return folder.write(filename, body)

    return with_retries(seconds, attempt)


def probe(peer: Peer, *, seconds: float) -> str:
    """Log in and find the folder, writing nothing."""
    with connect(peer, seconds=seconds) as folder:
        return folder.check()
