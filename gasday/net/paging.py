"""Where one page of a reply says that the next one is."""

import json
import re

from gasday.net.calls import PeerError

_LINK = re.compile(r'<([^<>]*)>((?:"[^"]*"|[^,"<])*)')
_PARAMETER = re.compile(r';\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^\s;]*))')


def next_in_header(links: str) -> str | None:
    """The target of `rel=next` in a Link header."""
    for link in _LINK.finditer(links):
        for name, quoted, bare in _PARAMETER.findall(link[2].lower()):
            if name == "rel" and "next" in (quoted or bare).split():
                return link[1].strip()
    return None


def next_in_body(body: bytes, path: str) -> str | None:
    """The URL at a dotted path of a JSON document."""
    try:
        value = json.loads(body)
    except (ValueError, RecursionError):
        raise PeerError("the reply is not JSON, which `next_field` needs", transient=False) from None
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    if value is not None and not isinstance(value, str):
        raise PeerError(f"`{path}` in the reply is not a URL", transient=False)
    return value or None
