"""A folder on an SFTP server, over an open connection."""

from __future__ import annotations

import posixpath
import stat
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import unquote, urlsplit

from gasday.net.address import Address
from gasday.net.calls import PeerError, within
from gasday.net.line import Line
from gasday.net.listing import Contents, ListedFile
from gasday.net.wording import excerpt, network_failure

if TYPE_CHECKING:
    from paramiko import SFTPAttributes

    from gasday.net.sftp_client import SftpClient

T = TypeVar("T")

_BLOCK = 32_768


def is_servers_answer(error: Exception) -> bool:
    """Whether the server refused a request, as opposed to the connection failing."""
    if isinstance(error, FileNotFoundError | PermissionError):
        return True
    # paramiko raises any other status as a bare OSError with the server's words, such as "Failure".
    return type(error) is OSError and error.errno is None and str(error) != "Socket is closed"


def is_forbidden(error: Exception) -> bool:
    """Whether the server does not allow such a request at all."""
    return isinstance(error, PermissionError) or (is_servers_answer(error) and "support" in str(error).lower())


def step(address: Address, line: Line, doing: str, call: Callable[[], T]) -> T:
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
        except Exception as error:  # paramiko has no common base for what a broken connection raises.
            if not line.deadline.left:
                raise PeerError(f"{failed}: timed out") from None
            if is_servers_answer(error):
                raise PeerError(f"{failed}: {excerpt(str(error), [_folder_path(address)])}") from None
            raise network_failure(address.name, error) from None

    return within(line.deadline.left, run)


class RemoteFolder:
    """The folder that a peer's URL names."""

    def __init__(self, client: SftpClient, address: Address, line: Line) -> None:
        self.client = client
        self.address = address
        self._line = line

    def step(self, doing: str, call: Callable[[], T]) -> T:
        return step(self.address, self._line, doing, call)

    def list(self) -> list[ListedFile]:
        """The regular files, and the links to them, by name."""

        def list_files() -> list[ListedFile]:
            entries = dict(self.client.entries(self.path()))
            found = (self._as_file(name.decode(errors="surrogateescape"), entries[name]) for name in sorted(entries))
            return [file for file in found if file]

        return self.step("list the folder", list_files)

    def read(self, file: ListedFile) -> Contents | None:
        """The file's contents, or None if it has changed or gone since it was listed."""

        def read_unchanged() -> Contents | None:
            with suppress(FileNotFoundError):
                if self.find(file.name) == file:
                    data = self.download(file)
                    if self.find(file.name) == file and len(data) == file.size:
                        return Contents(data)
            return None

        return self.step(f"read {excerpt(file.name)}", read_unchanged)

    def path(self, name: str | None = None) -> bytes:
        """The path of the folder or of a file in it, in bytes, since a name need not be UTF-8."""
        folder = _folder_path(self.address)
        return (posixpath.join(folder, name) if name else folder).encode(errors="surrogateescape")

    def find(self, name: str) -> ListedFile | None:
        """The file of that name as it is now, if there is one."""
        try:
            return _listed(name, self.client.stat(self.path(name)))
        except FileNotFoundError:
            return None

    def download(self, file: ListedFile) -> bytes:
        """The file's bytes, and no more of them than it was listed with."""
        data = bytearray()
        with self.client.open(self.path(file.name), "rb") as remote:
            remote.prefetch(file.size)  # Otherwise each block waits for a round trip.
            while len(data) < file.size and (block := remote.read(min(_BLOCK, file.size - len(data)))):
                data += block
        return bytes(data)

    def _as_file(self, name: str, attributes: SFTPAttributes) -> ListedFile | None:
        """The entry, if it is a regular file or a link to one."""
        if "/" in name:
            return None
        if attributes.st_mode is None or stat.S_ISLNK(attributes.st_mode):
            try:
                attributes = self.client.stat(self.path(name))
            except OSError as error:
                if is_servers_answer(error):
                    return None  # A link that leads nowhere.
                raise
        return _listed(name, attributes) if stat.S_ISREG(attributes.st_mode or 0) else None


def _listed(name: str, attributes: SFTPAttributes) -> ListedFile:
    return ListedFile(name, attributes.st_size or 0, float(attributes.st_mtime or 0))


def _folder_path(address: Address) -> str:
    path = unquote(urlsplit(address.url).path)
    is_in_home = path in ("", "/~") or path.startswith("/~/")
    return "." + path.removeprefix("/~") if is_in_home else path
