"""The HTTP transport: fetch a feed, deliver a report, probe a destination, send a heartbeat."""

from collections.abc import Callable
from contextlib import closing
from datetime import date
from typing import TypeVar
from urllib.parse import quote

from pydantic import SecretStr

from gasday.net import bodies, paging
from gasday.net.calls import NotFoundError, PeerError
from gasday.net.http_session import Session
from gasday.net.line import Line, on_line
from gasday.net.page import Page
from gasday.net.parcel import Parcel
from gasday.settings.destinations import Destination
from gasday.settings.peers import Peer
from gasday.settings.sources import Source

T = TypeVar("T")

# Many endpoints that take a POST know nothing of HEAD.
_FINE_FOR_A_PROBE = (404, 405, 501)


def fetch(source: Source, gas_day: date | None, seconds: float, limit: int) -> list[bytes]:
    """The body of every page, all or nothing. `limit` caps their total size. A 404 to the first is a NotFoundError."""
    try:
        return _call(source, seconds, lambda session: _read_pages(session, source, gas_day, limit))
    except bodies.TooLargeError:
        raise PeerError(f"the reply is larger than the limit of {limit:,} bytes", transient=False) from None


def send(destination: Destination, parcel: Parcel, seconds: float) -> str:
    """Post a CSV file and return a receipt. Every attempt carries its key, so the receiver can drop repeats."""
    headers = {
        "content-type": "text/csv; charset=utf-8",
        "content-disposition": f'attachment; filename="{quote(parcel.filename, safe="")}"',
        "idempotency-key": parcel.key,
    }

    def post(session: Session) -> str:
        return session.retrying(lambda: session.ask("POST", headers, parcel.body))

    return _call(destination, seconds, post)


def probe(destination: Destination) -> str:
    """Show that a destination answers and does not refuse our credentials, without delivering anything."""

    def check(session: Session) -> str:
        return f"{session.address.name} answered HEAD with {session.ask('HEAD', {}, also_fine=_FINE_FOR_A_PROBE)}"

    return _call(destination, destination.timeout_seconds, check)


def ping(url: SecretStr, *, seconds: float) -> None:
    """Tell a heartbeat monitor that we are alive."""
    _call(url, seconds, lambda session: session.retrying(lambda: session.ask("GET", {})))


def _call(target: Peer | SecretStr, seconds: float, work: Callable[[Session], T]) -> T:
    def run(line: Line) -> T:
        with closing(Session(target, line)) as session:
            return work(session)

    return on_line(seconds, run)


def _read_pages(session: Session, source: Source, gas_day: date | None, limit: int) -> list[bytes]:
    first_url = session.address.url
    if gas_day:
        first_url = first_url.replace("{gas_day}", gas_day.isoformat())
    elif "{gas_day}" in first_url:
        raise PeerError("the URL holds {gas_day}, but no gas day was asked for", transient=False)
    bytes_left = limit

    def get(url: str) -> Page:
        nonlocal bytes_left
        try:
            # Each page has its own retries: starting over would never get past a rate limit.
            page = session.retrying(lambda: session.get_page(url, first_url, bytes_left))
        except NotFoundError as error:
            if url == first_url:
                raise
            raise PeerError(f"a later page is missing: {error}", transient=False) from None
        bytes_left -= len(page.body)
        return page

    return paging.read_pages(source, first_url, get)
