"""Calls over HTTP: fetch a feed, deliver a report, check a destination, send a heartbeat."""

import ssl
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote

import httpx
from pydantic import SecretStr

from gasday.net import bodies, paging, tls
from gasday.net.address import locate
from gasday.net.calls import PeerError, with_retries
from gasday.net.http_rules import proxy_for, refusal, request_headers, status_line
from gasday.net.line import Line, on_line
from gasday.net.wording import excerpt, network_failure
from gasday.settings.peers import Peer

T = TypeVar("T")

_EXCERPT_BYTES = 4096
# Many endpoints that take a POST know nothing of HEAD.
_FINE_FOR_A_PROBE = (404, 405, 501)


class _Session:
    """Requests to one peer. It uses httpx's bare transport, which neither logs URLs nor follows redirects."""

    def __init__(self, target: Peer | SecretStr, line: Line) -> None:
        self._peer = target if isinstance(target, Peer) else None
        self._line = line
        self.address = locate(target)
        if self.address.scheme not in ("http", "https"):
            raise PeerError("the URL must start with http:// or https://", transient=False)
        try:
            self._transport = httpx.HTTPTransport(verify=self._tls(), proxy=proxy_for(self.address))
        except (ValueError, ImportError, httpx.InvalidURL):
            raise PeerError("the proxy set in the environment is not an HTTP proxy's URL", transient=False) from None

    def close(self) -> None:
        self._transport.close()

    def _tls(self) -> ssl.SSLContext:
        if self.address.scheme == "http":
            return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Never used, and it saves loading the authorities.
        peer = self._peer
        return tls.context("http", peer.ca_file, peer.client_cert, peer.client_key) if peer else tls.context("http")

    def _trace(self, event: str, details: dict[str, Any]) -> None:
        if event.endswith("connect_tcp.complete"):
            self._line.hold(details["return_value"].get_extra_info("socket"))

    def retrying(self, attempt: Callable[[], T]) -> T:
        return with_retries(self._line.deadline.left, lambda _: attempt())

    @contextmanager
    def request(
        self, method: str, url: httpx.URL, headers: dict[str, str], body: bytes | None = None
    ) -> Iterator[httpx.Response]:
        """The reply, with its body still to be read."""
        extensions = {"trace": self._trace, "timeout": httpx.Timeout(self._line.timeout).as_dict()}
        headers = request_headers(self.address, self._peer, headers)
        request = httpx.Request(method, url, headers=headers, content=body, extensions=extensions)
        try:
            with closing(self._transport.handle_request(request)) as reply:
                reply.request = request
                yield reply
        except httpx.ProxyError:
            raise PeerError(f"the proxy refused to connect to {self.address.name}") from None
        except (httpx.HTTPError, OSError) as error:
            raise network_failure(self.address.name, error) from None

    def ask(
        self, method: str, headers: dict[str, str], body: bytes | None = None, also_fine: tuple[int, ...] = ()
    ) -> str:
        """Make a request whose status is all that counts, and return a receipt."""
        with self.request(method, _parse(self.address.url), headers, body) as reply:
            if not reply.is_success and reply.status_code not in also_fine:
                raise self.refusal(reply)
            words = self._first_words(reply)
            return status_line(reply.status_code) + (f": {words}" if words else "")

    def refusal(self, reply: httpx.Response) -> PeerError:
        retry_after = reply.headers.get("retry-after", "")
        return refusal(
            self.address.name, reply.request.method, reply.status_code, retry_after, self._first_words(reply)
        )

    def _first_words(self, reply: httpx.Response) -> str:
        if reply.headers.get("content-encoding", "identity") != "identity":
            return ""
        start, whole = b"", False
        with self._line.briefly(), suppress(httpx.HTTPError, OSError):
            for chunk in reply.iter_raw():
                start += chunk
                if len(start) > _EXCERPT_BYTES:
                    break
            else:
                whole = True
        if not whole:
            start = b" ".join(start.split()[:-1])  # The last word may be half of a secret.
        # Error pages often quote the request, and a path or query can be a key.
        url = reply.request.url
        return excerpt(start, [url.path, *url.raw_path.decode().split("?", 1), *url.params.values()])


def _call(target: Peer | SecretStr, seconds: float, work: Callable[[_Session], T]) -> T:
    def run(line: Line) -> T:
        with closing(_Session(target, line)) as session:
            return work(session)

    return on_line(seconds, run)


def _parse(url: str) -> httpx.URL:
    try:
        return httpx.URL(url).copy_with(fragment=None)
    except (httpx.InvalidURL, ValueError):
        raise PeerError("the URL is not valid", transient=False) from None


def _next_page(current: httpx.URL, link: str) -> httpx.URL:
    try:
        url = current.join(link).copy_with(fragment=None, userinfo=b"")
    except (httpx.InvalidURL, ValueError):
        raise PeerError("the link to the next page is not a valid URL", transient=False) from None
    if (url.scheme, url.raw_host, url.port) != (current.scheme, current.raw_host, current.port):
        raise PeerError("the next page is on another origin, which must not get our credentials", transient=False)
    return url


def _get_page(session: _Session, url: httpx.URL, limit: int, first: bool) -> tuple[bytes, str] | None:
    """A page's body and Link header, or None if there is nothing there."""
    with session.request("GET", url, {"accept-encoding": "gzip, deflate"}) as reply:
        if reply.status_code == 204 or (first and reply.status_code == 404):
            return None
        if reply.status_code not in (200, 203):
            raise session.refusal(reply)
        headers = reply.headers
        framed = "content-length" in headers or "transfer-encoding" in headers
        body = bodies.read(reply.iter_raw(), encoding=headers.get("content-encoding", ""), framed=framed, limit=limit)
        return body, headers.get("link", "")


def _get_pages(session: _Session, limit: int, gas_day: date | None, next_field: str | None) -> list[bytes]:
    template = session.address.url
    if gas_day is None and "{gas_day}" in template:
        raise PeerError("the URL holds {gas_day}, but no gas day was asked for", transient=False)
    url = _parse(template.replace("{gas_day}", gas_day.isoformat()) if gas_day else template)
    pages: dict[str, bytes] = {}
    # Each page has its own retries: starting over would never get past a rate limit.
    while page := session.retrying(partial(_get_page, session, url, limit, first=not pages)):
        body, links = page
        pages[str(url)] = body
        limit -= len(body)
        link = paging.next_in_body(body, next_field) if next_field else paging.next_in_header(links)
        if not link:
            break
        url = _next_page(url, link)
        if str(url) in pages:
            raise PeerError(f"the pages form a loop: page {len(pages)} links to one already read", transient=False)
    return list(pages.values())


def fetch(
    peer: Peer, *, seconds: float, limit: int, gas_day: date | None = None, next_field: str | None = None
) -> list[bytes]:
    """The body of every page, all or nothing; none if the server has nothing yet. `limit` caps their total size."""
    try:
        return _call(peer, seconds, lambda session: _get_pages(session, limit, gas_day, next_field))
    except bodies.TooLargeError:
        raise PeerError(f"the reply is larger than the limit of {limit:,} bytes", transient=False) from None


def post(peer: Peer, body: bytes, *, key: str, filename: str, seconds: float) -> str:
    """Deliver a CSV file and return a receipt. Every attempt carries `key`, so the receiver can drop repeats."""
    headers = {
        "content-type": "text/csv; charset=utf-8",
        "content-disposition": f'attachment; filename="{quote(filename, safe="")}"',
        "idempotency-key": key,
    }
    return _call(peer, seconds, lambda session: session.retrying(lambda: session.ask("POST", headers, body)))


def probe(peer: Peer, *, seconds: float) -> str:
    """Show that a destination answers and does not refuse our credentials, without delivering anything."""

    def check(session: _Session) -> str:
        return f"{session.address.name} answered HEAD with {session.ask('HEAD', {}, also_fine=_FINE_FOR_A_PROBE)}"

    return _call(peer, seconds, check)


def ping(url: SecretStr, *, seconds: float) -> None:
    """Tell a heartbeat monitor that we are alive."""
    _call(url, seconds, lambda session: session.retrying(lambda: session.ask("GET", {})))
