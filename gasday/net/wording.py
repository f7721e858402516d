"""Safe words for messages and receipts. A library's own error text is never used, as it can quote a secret."""

import socket
import ssl
from collections.abc import Iterable

from gasday.logs import scrub
from gasday.net.calls import PeerError
from gasday.wording import printable

_EXCERPT_LENGTH = 200
_SHORTEST_PRIVATE = 4
# OpenSSL's codes for a chain that does not lead to an authority that we trust.
_UNKNOWN_AUTHORITY = (2, 18, 19, 20, 21)


def excerpt(text: bytes | str, private: Iterable[str] = ()) -> str:
    """The start of what a server said, on one line, without secrets or anything in `private`."""
    words = scrub(text.decode(errors="replace") if isinstance(text, bytes) else text)
    for part in sorted(private, key=len, reverse=True):
        if len(part) >= _SHORTEST_PRIVATE:
            words = words.replace(part, "***").replace(scrub(part), "***")
    # Cut last: half of a secret would not be recognised.
    words = " ".join(printable(words).split())
    return words if len(words) <= _EXCERPT_LENGTH else words[:_EXCERPT_LENGTH] + "..."


def _system_error(error: BaseException | None) -> OSError | None:
    while error is not None:
        if isinstance(error, TimeoutError) or (isinstance(error, OSError) and error.errno):
            return error
        error = error.__cause__ or error.__context__
    return None


def network_failure(host: str, error: BaseException) -> PeerError:
    """Why a connection failed, from the system error beneath a library's."""
    match _system_error(error):
        case ssl.SSLCertVerificationError() as cause:
            problem = f"the certificate of {host} is not trusted: {cause.verify_message}"
            if cause.verify_code in _UNKNOWN_AUTHORITY:
                problem += "; if a private CA signed it, name that CA in `ca_file`, or add it to the system's store"
            return PeerError(problem, transient=False)
        case ssl.SSLError() as cause:
            reason = getattr(cause, "reason", None) or "the connection ended"
            return PeerError(f"TLS with {host} failed: {reason.lower().replace('_', ' ')}")
        case socket.gaierror() as cause:
            return PeerError(f"cannot look up {host}: {cause.strerror}")
        case TimeoutError():
            return PeerError(f"the connection to {host} timed out")
        case OSError() as cause:
            return PeerError(f"the connection to {host} failed: {cause.strerror}")
        case _:
            return PeerError(f"{host} closed the connection early, or its reply was cut off or garbled")
