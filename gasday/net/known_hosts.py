"""Reading OpenSSH's `known_hosts`. paramiko's reader keeps one key of each type, and stops at a marker line."""

import hmac
import re
from base64 import b64decode
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from gasday.net.calls import PeerError

_ENTRY = re.compile(r"\s*(?:(?P<marker>@\S+)\s+)?(?P<hosts>[^#\s]\S*)\s+(?P<type>\S+)\s+(?P<key>\S+)")
_HASHED = re.compile(r"\|1\|(?P<salt>[^|]+)\|(?P<digest>[^|]+)")


@dataclass(frozen=True)
class HostKey:
    type: str
    base64: str


@dataclass(frozen=True)
class KnownHost:
    """What the file says of one server, which it calls `name`."""

    name: str
    keys: frozenset[HostKey]
    revoked: frozenset[HostKey]
    has_authority: bool

    def verify(self, offered: HostKey, fingerprint: str) -> None:
        """Fail unless the key that the server offers is one of its own."""
        if offered in self.revoked:
            problem = f"`known_hosts` marks the key of {self.name} as revoked"
        elif offered in self.keys:
            return
        elif self.keys:
            problem = f"the host key of {self.name} does not match `known_hosts`"
        elif self.has_authority:
            problem = f"`known_hosts` has only a @cert-authority for {self.name}, and gasday needs the host's own key"
        else:
            problem = f"`known_hosts` has no key for {self.name}"
        raise PeerError(f"{problem}; it offers {offered.type} {fingerprint}", transient=False)


def look_up(file: Path, host: str, port: int) -> KnownHost:
    """Find a server in the file. Lines that cannot be understood are passed over, as OpenSSH does."""
    try:
        lines = file.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise PeerError(f"cannot read `known_hosts` {file}: {error.strerror}", transient=False) from None
    name = host if port == 22 else f"[{host}]:{port}"
    entries = [entry for entry in map(_ENTRY.match, lines) if entry and _covers(entry["hosts"], name)]

    def marked(marker: str | None) -> frozenset[HostKey]:
        return frozenset(HostKey(entry["type"], entry["key"]) for entry in entries if entry["marker"] == marker)

    return KnownHost(name, marked(None), marked("@revoked"), has_authority=bool(marked("@cert-authority")))


def _covers(hosts: str, name: str) -> bool:
    """Whether a hashed name, or a list of patterns of which some may be negated, covers this server."""
    if hashed := _HASHED.fullmatch(hosts):
        try:
            return hmac.digest(b64decode(hashed["salt"]), name.encode(), "sha1") == b64decode(hashed["digest"])
        except ValueError:
            return False
    # Only * and ? are wildcards: brackets enclose a host that has a port.
    patterns = hosts.lower().replace("[", "[[]").split(",")
    matching = [pattern for pattern in patterns if fnmatchcase(name, pattern.removeprefix("!"))]
    return bool(matching) and not any(pattern.startswith("!") for pattern in matching)
