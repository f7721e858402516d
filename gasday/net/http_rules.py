"""HTTP's conventions that need no client: request headers, proxies, and what a status means."""

import ipaddress
import re
from base64 import b64encode
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import responses
from urllib.request import getproxies, proxy_bypass

from gasday.logs import hide
from gasday.net.address import Address, revealed
from gasday.net.calls import NotFoundError, PeerError
from gasday.settings.peers import Peer

_HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
_HEADER_VALUE = re.compile(r"[\t -~]*")
# Callers add the wait to a date, and a server's slip must not stop the calls for good.
_LONGEST_WAIT = 86_400.0
# These find fault with what was posted. The other 4xx statuses are about the address, the login or the moment.
_REJECTIONS = (400, 409, 413, 415, 422)


def request_headers(address: Address, peer: Peer | None, extra: dict[str, str]) -> dict[str, str]:
    """A request's headers: our defaults, the login, the peer's `headers` and `extra`, each outranking those before."""
    headers = {"user-agent": "gasday", "accept": "*/*", "accept-encoding": "identity"}
    if peer and peer.token:
        headers["authorization"] = f"Bearer {revealed(peer.token).strip()}"
    elif address.username or address.password:
        login = b64encode(f"{address.username or ''}:{address.password or ''}".encode()).decode()
        hide(login)
        headers["authorization"] = f"Basic {login}"
    if peer:
        headers |= {name.lower(): revealed(value).strip() for name, value in peer.headers.items()}
    headers |= extra
    for name, value in headers.items():
        if not _HEADER_NAME.fullmatch(name):
            raise PeerError("a name in `headers` holds a character that HTTP does not allow", transient=False)
        if not _HEADER_VALUE.fullmatch(value):
            raise PeerError(f"the {name} header holds a character that HTTP does not allow", transient=False)
    return headers


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return f".{host.rstrip('.')}".endswith(".localhost")


def proxy_for(address: Address) -> str | None:
    """The proxy that the environment names for this address."""
    if _is_loopback(address.host):
        return None
    proxies = getproxies()
    proxy = proxies.get(address.scheme) or proxies.get("all")
    if not proxy or proxy_bypass(f"{address.host}:{address.port}" if address.port else address.host):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def status_line(status: int) -> str:
    return f"HTTP {status} {responses.get(status, '')}".strip()


def _seconds_to_wait(retry_after: str) -> float | None:
    """The wait that a Retry-After header asks for, whether as seconds or as a date."""
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", retry_after):
        return min(float(retry_after), _LONGEST_WAIT)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return None
    wait = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)
    return min(max(wait.total_seconds(), 0.0), _LONGEST_WAIT)


def refusal(host: str, method: str, status: int, retry_after: str, words: str) -> PeerError:
    """The error for a status that is not the one wanted."""
    message = f"{host} answered {status_line(status)}"
    if 300 <= status < 400:
        message += ", a redirect, which is never followed; set `url` to the final address"
    elif status == 206:
        message += ", which is only part of the document"
    elif words:
        message += f": {words}"
    if status == 404:
        return NotFoundError(message, transient=False)
    transient = status in (408, 425, 429) or status >= 500
    is_rejection = method == "POST" and status in _REJECTIONS
    return PeerError(message, transient=transient, retry_after=_seconds_to_wait(retry_after), is_rejection=is_rejection)
