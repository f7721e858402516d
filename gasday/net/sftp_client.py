"""paramiko's SFTP client, mended where it loses what the server said. Import this only when it is needed."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from paramiko import SFTPAttributes, SFTPClient
from paramiko.sftp import CMD_CLOSE, CMD_OPENDIR, CMD_READDIR


class SftpClient(SFTPClient):
    # Parts of paramiko that its published annotations leave out.
    _request: Any

    def entries(self, folder: bytes) -> Iterator[tuple[bytes, SFTPAttributes]]:
        """Each name in the folder, with its attributes. `listdir_attr` fails whole on one name that is not UTF-8."""
        _kind, reply = self._request(CMD_OPENDIR, folder)
        handle = reply.get_binary()
        with suppress(EOFError):  # The end of the listing. If it is the connection's, closing fails below.
            while True:
                _kind, reply = self._request(CMD_READDIR, handle)
                for _ in range(reply.get_int()):
                    name, _long_name = reply.get_binary(), reply.get_binary()
                    yield name, SFTPAttributes._from_msg(reply)  # type: ignore[attr-defined]
        self._request(CMD_CLOSE, handle)

    def upload(self, path: bytes, body: bytes, *, may_replace: bool) -> None:
        """Write a file, and fail unless the server confirms every block and the close.

        `putfo` ignores those answers and asks for the file's size, which a drop box may not tell.
        """
        with self.open(path, "wb" if may_replace else "wxb", bufsize=0) as file:
            try:
                file.write(body)
                self._request(CMD_CLOSE, file.handle)
            except OSError:
                with suppress(OSError):
                    self.remove(path)  # A part of a report must not be left for the receiver.
                raise
            file._closed = True  # type: ignore[attr-defined]
