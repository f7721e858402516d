"""systemd's notification protocol: one datagram to the socket that it names."""

import os
import socket
from contextlib import suppress

from gasday.net.calls import Deadline


def notify(state: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            link.setblocking(False)
            link.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)


class Watchdog:
    """Fed by the work itself, so that a daemon which is alive but stuck is restarted."""

    def __init__(self) -> None:
        self._quiet = Deadline(0)

    def feed(self) -> None:
        if not self._quiet.left:
            notify("WATCHDOG=1")
            self._quiet = Deadline(0.5)
