"""Reaching a source or a destination by whichever transport its settings name.

Each function here calls the function of the same name and signature that the table of transports gives.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import date
from pkgutil import resolve_name
from typing import Any, cast

from gasday.net.calls import PeerError
from gasday.net.listing import Folder
from gasday.net.parcel import Parcel
from gasday.settings.destinations import Destination
from gasday.settings.peers import Peer
from gasday.settings.sources import Source


def send(destination: Destination, parcel: Parcel, seconds: float) -> str:
    """Hand the parcel over, and return the receipt."""
    call: Callable[[Destination, Parcel, float], str] = _load(destination, destination.transport.send)
    return call(destination, parcel, seconds)


def probe(destination: Destination) -> str:
    """Try the destination without sending it a report, and say what was found."""
    call: Callable[[Destination], str] = _load(destination, destination.transport.probe)
    return call(destination)


def open_folder(source: Source, seconds: float) -> AbstractContextManager[Folder]:
    """Open a source that holds files."""
    call: Callable[[Source, float], AbstractContextManager[Folder]] = _load(source, source.transport.open_folder)
    return call(source, seconds)


def fetch(source: Source, gas_day: date | None, seconds: float, limit: int) -> list[bytes]:
    """Ask a source that answers requests, and return every page of its reply, in `limit` bytes at most."""
    call: Callable[[Source, date | None, float, int], list[bytes]] = _load(source, source.transport.fetch)
    return call(source, gas_day, seconds, limit)


def _load(peer: Peer, function: str | None) -> Callable[..., Any]:
    if function is None:
        raise PeerError(f"{peer.kind} cannot be used in this direction", transient=False)
    return cast("Callable[..., Any]", resolve_name(function))
