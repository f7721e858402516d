"""Opening a TCP connection to a host that may have several addresses, some of them dead."""

import errno
import os
import selectors
import socket
from typing import Any, cast

from gasday.net.calls import Deadline

# How long an address has to itself before the next is tried beside it, as RFC 8305 advises.
_HEAD_START_SECONDS = 0.25


def connect(host: str, port: int, seconds: float) -> socket.socket:
    """A connection to whichever of the host's addresses answers first.

    `socket.create_connection` would spend all of the time on a first address that is silent.
    """
    deadline = Deadline(seconds)
    untried = list(socket.getaddrinfo(host, port, 0, socket.SOCK_STREAM))
    failure: OSError = TimeoutError()
    with selectors.DefaultSelector() as under_way:
        try:
            while untried or under_way.get_map():
                if not deadline.left:
                    raise TimeoutError
                try:
                    if untried:
                        family, _type, _protocol, _name, address = untried.pop(0)
                        under_way.register(_start(family, address), selectors.EVENT_WRITE)
                    wait = min(_HEAD_START_SECONDS, deadline.left) if untried else deadline.left
                    for ready, _events in under_way.select(wait):
                        return _finish(cast(socket.socket, under_way.unregister(ready.fileobj).fileobj), seconds)
                except OSError as error:
                    failure = error
        finally:
            for loser in list(under_way.get_map().values()):
                cast(socket.socket, loser.fileobj).close()
    raise failure


def _start(family: socket.AddressFamily, address: Any) -> socket.socket:
    attempt = socket.socket(family, socket.SOCK_STREAM)
    attempt.setblocking(False)
    if (code := attempt.connect_ex(address)) not in (0, errno.EINPROGRESS):
        attempt.close()
        raise OSError(code, os.strerror(code))
    return attempt


def _finish(attempt: socket.socket, timeout: float) -> socket.socket:
    if code := attempt.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
        attempt.close()
        raise OSError(code, os.strerror(code))
    attempt.settimeout(timeout)
    attempt.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return attempt
