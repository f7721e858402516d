"""A peer's URL and login, with their secrets filled in and kept apart."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from pydantic import SecretStr

from gasday.logs import hide, scrub
from gasday.net.calls import PeerError
from gasday.settings.base import MissingSecretError, reveal
from gasday.settings.peers import Peer

_LOGIN = re.compile(r"(?P<scheme>\w+://)(?P<login>[^/?#]*)@(?P<rest>.*)", re.DOTALL)


@dataclass(frozen=True)
class Address:
    """Where to connect, and as whom. `url` holds no login."""

    scheme: str
    host: str
    port: int | None
    url: str = field(repr=False)
    username: str | None = field(repr=False)
    password: str | None = field(repr=False)

    @property
    def name(self) -> str:
        """All of the address that a message may show."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return scrub(f"{host}:{self.port}" if self.port else host)


def revealed(secret: SecretStr | str) -> str:
    """The secret with each `${NAME}` filled in. One that is missing fails the call."""
    try:
        return reveal(SecretStr(secret) if isinstance(secret, str) else secret)
    except MissingSecretError as error:
        raise PeerError(str(error), transient=False) from None
    except (OSError, UnicodeError):
        raise PeerError("a systemd credential cannot be read as text", transient=False) from None


def _split_login(url: str) -> tuple[str, str, str]:
    """The URL without its login, the username and the password."""
    if not (match := _LOGIN.fullmatch(url)):
        return url, "", ""
    username, _, password = match["login"].partition(":")
    return match["scheme"] + match["rest"], unquote(username), unquote(password)


def locate(peer: Peer | SecretStr) -> Address:
    """The address of a peer or a bare URL. The `username` and `password` settings outrank those in the URL."""
    written = peer.url if isinstance(peer, Peer) else peer
    if written is None:
        raise PeerError("there is no `url` to call", transient=False)
    # The login comes off first, so that a ${PASSWORD} holding "/" or "#" cannot be taken for the host.
    url, username, password = (revealed(part) for part in _split_login(written.get_secret_value()))
    if not (username or password):
        url, username, password = _split_login(url)
    if isinstance(peer, Peer):
        username = revealed(peer.username) if peer.username else username
        password = revealed(peer.password) if peer.password else password
    hide(password)
    try:
        parts = urlsplit(url)
        if parts.hostname and parts.hostname.encode("idna"):
            return Address(parts.scheme, parts.hostname, parts.port, url, username or None, password or None)
    except ValueError:
        pass
    raise PeerError("the URL has no valid host and port", transient=False)
