"""A file to deliver, and the rules for its name wherever it goes."""

from typing import NamedTuple

from gasday.net.calls import PeerError


class Parcel(NamedTuple):
    """One file to deliver. `key` is the same on every attempt, so that the receiver can tell a repeat."""

    body: bytes
    key: str
    filename: str
    subject: str


def check_filename(filename: str) -> None:
    """Refuse a name that could leave its folder or break a header."""
    if filename in ("", ".", "..") or "/" in filename or "\\" in filename or not filename.isprintable():
        raise PeerError(f"{filename!r} is not a plain file name", transient=False)


def temporary_name(filename: str) -> str:
    """The hidden name under which a file is written. It is the same each time, so a retry clears what a crash left."""
    return f".{filename}.part"


def name_taken(filename: str, place: object) -> PeerError:
    """The error for a destination that holds other bytes under this name."""
    return PeerError(f"{place} already has a different {filename}, which is never overwritten", is_rejection=True)
