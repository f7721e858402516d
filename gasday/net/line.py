"""A hold on a call's connection, so that a call which is given up really ends."""

import socket
import struct
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Self, TypeVar

from gasday.net import connecting
from gasday.net.calls import Deadline, PeerError, within

T = TypeVar("T")

_DISCARD_UNSENT = struct.pack("ii", 1, 0)
_COURTESY_SECONDS = 1.0


class Line:
    """One connection at a time, which any thread can cut. After the `with` block, no new one is allowed."""

    def __init__(self, seconds: float) -> None:
        self.deadline = Deadline(seconds)
        self._lock = threading.RLock()
        self._held: socket.socket | None = None
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            self.cut()

    @property
    def timeout(self) -> float:
        """The seconds for a library's own timeout: a little late, so that the deadline is what gets reported."""
        return self.deadline.left + 0.25

    def connect(self, host: str, port: int) -> socket.socket:
        """Open a connection, in place of the one that is held."""
        connection = connecting.connect(host, port, self.timeout)
        with self._lock:
            if self._closed or not self.deadline.left:
                connection.close()
                raise PeerError("timed out")
            self.cut()
            # A duplicate, because starting TLS detaches the original.
            self._held = connection.dup()
        return connection

    def cut(self) -> None:
        """End the connection, waking whichever thread waits on it."""
        with self._lock:
            held, self._held = self._held, None
        if held is None:
            return
        with held, suppress(OSError):
            if not self.deadline.left:
                held.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _DISCARD_UNSENT)
            held.shutdown(socket.SHUT_RDWR)

    @contextmanager
    def cut_after(self, seconds: float) -> Iterator[None]:
        """Cut the connection if the `with` block lasts longer than this."""
        timer = threading.Timer(seconds, self.cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    @contextmanager
    def briefly(self) -> Iterator[None]:
        """Bound a last exchange once the outcome is known, so that it cannot turn that outcome into a timeout."""
        with self.cut_after(min(_COURTESY_SECONDS, self.deadline.left / 2)):
            yield


def on_line(seconds: float, call: Callable[[Line], T]) -> T:
    """Like `within`, and the call's connection ends when this returns."""
    with Line(seconds) as line:
        return within(seconds, lambda: call(line))
