"""Requests to one HTTP peer. This is the only module that knows of httpx."""

import re
import ssl
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar

import httpcore
import httpx
from httpcore._backends.sync import SyncStream
from pydantic import SecretStr

from gasday.net import bodies, tls
from gasday.net.address import locate
from gasday.net.calls import PeerError, with_retries
from gasday.net.http_rules import proxy_for, refusal, request_headers, status_line
from gasday.net.line import Line
from gasday.net.page import Page
from gasday.net.wording import excerpt, network_failure
from gasday.settings.peers import Peer

T = TypeVar("T")

_EXCERPT_BYTES = 4096


class _OverLine(httpcore.NetworkBackend):
    """Makes httpx connect through a Line, which tries every address and can cut the connection."""

    def __init__(self, line: Line) -> None:
        self._line = line

    def connect_tcp(self, host: str, port: int, *_: Any, **_options: Any) -> httpcore.NetworkStream:
        return SyncStream(self._line.connect(host, port))


class Session:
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
        # httpx does not pass this option of httpcore's on.
        self._transport._pool._network_backend = _OverLine(line)

    def close(self) -> None:
        self._transport.close()

    def retrying(self, attempt: Callable[[], T]) -> T:
        """Make an attempt, and repeat it after a passing failure while there is time."""
        return with_retries(self._line.deadline.left, lambda _: attempt())

    def ask(
        self, method: str, headers: dict[str, str], body: bytes | None = None, also_fine: tuple[int, ...] = ()
    ) -> str:
        """Make a request whose status is all that counts, and return a receipt."""
        with self._request(method, _parse(self.address.url), headers, body) as reply:
            if not reply.is_success and reply.status_code not in also_fine:
                raise self._refusal(reply)
            words = self._first_words(reply)
            return status_line(reply.status_code) + (f": {words}" if words else "")

    def get_page(self, url: str, first_url: str, limit: int) -> Page:
        """Read one page of the reply that began at `first_url`. A 204 gives an empty one."""
        parsed = _parse(url)
        if _origin(parsed) != _origin(_parse(first_url)):
            raise PeerError("the next page is on another origin, which must not get our credentials", transient=False)
        with self._request("GET", parsed, {"accept-encoding": "gzip, deflate"}) as reply:
            if reply.status_code not in (200, 203, 204):
                raise self._refusal(reply)
            headers, body = reply.headers, b""
            if reply.status_code != 204:
                framed = "content-length" in headers or "transfer-encoding" in headers
                encoding = headers.get("content-encoding", "")
                body = bodies.read(reply.iter_raw(), encoding=encoding, framed=framed, limit=limit)
            return Page(body, _next_link(headers.get("link", "")), headers.get("x-total-count", ""))

    def _tls(self) -> ssl.SSLContext:
        if self.address.scheme == "http":
            return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Never used, and it saves loading the authorities.
        peer = self._peer
        return tls.context("http", peer.ca_file, peer.client_cert, peer.client_key) if peer else tls.context("http")

    @contextmanager
    def _request(
        self, method: str, url: httpx.URL, headers: dict[str, str], body: bytes | None = None
    ) -> Iterator[httpx.Response]:
        """Send a request, and give the reply with its body still to be read."""
        extensions = {"timeout": httpx.Timeout(self._line.timeout).as_dict()}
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

    def _refusal(self, reply: httpx.Response) -> PeerError:
        retry_after = reply.headers.get("retry-after", "")
        words = self._first_words(reply)
        return refusal(self.address.name, reply.request.method, reply.status_code, retry_after, words)

    def _first_words(self, reply: httpx.Response) -> str:
        """The start of the reply's body, made safe to show."""
        if reply.headers.get("content-encoding", "identity") != "identity":
            return ""
        start, is_whole = b"", False
        with self._line.briefly(), suppress(httpx.HTTPError, OSError):
            for chunk in reply.iter_raw():
                start += chunk
                if len(start) > _EXCERPT_BYTES:
                    break
            else:
                is_whole = True
        if not is_whole:
            # The last word may be half of a secret. Compact JSON has no spaces, so a quote ends a word too.
            start = start[: max(start.rfind(end) for end in b' \n"') + 1]
        # Error pages often quote the request, and a path or query can be a key.
        url = reply.request.url
        return excerpt(start, [url.path, *url.raw_path.decode().split("?", 1), *url.params.values()])


def _parse(url: str) -> httpx.URL:
    try:
        return httpx.URL(url).copy_with(fragment=None, userinfo=b"")
    except (httpx.InvalidURL, ValueError):
        raise PeerError("the URL is not valid", transient=False) from None


def _origin(url: httpx.URL) -> tuple[str, bytes, int | None]:
    return url.scheme, url.raw_host, url.port


def _next_link(header: str) -> str | None:
    """The target of `rel=next` in a Link header."""
    # httpx cuts a link short at any ";" or "=" inside its URL or a quoted title, so those are masked meanwhile.
    mask, unmask = str.maketrans(";=", "\x01\x02"), str.maketrans("\x01\x02", ";=")
    masked = re.sub(r'<[^<>]*>|"[^"]*"', lambda part: part[0].translate(mask), header)
    for link in httpx.Response(200, headers={b"link": masked.encode()}).links.values():
        if any(name.lower() == "rel" and "next" in value.lower().split() for name, value in link.items()):
            return link["url"].translate(unmask)
    if re.search(r"""rel\s*=\s*["']?next\b""", masked, re.IGNORECASE):
        raise PeerError("the Link header names a next page, but cannot be read", transient=False)
    return None
