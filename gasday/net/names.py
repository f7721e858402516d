"""Rules for the files that we deliver, wherever they go."""

from gasday.net.calls import PeerError


def check_filename(filename: str) -> None:
    """Refuse a name that could leave its folder or break a header."""
    if filename in ("", ".", "..") or "/" in filename or "\\" in filename or not filename.isprintable():
        raise PeerError(f"{filename!r} is not a plain file name", transient=False)


def temporary_name(filename: str) -> str:
    """Hidden from whoever collects the files, and the same each time, so that a retry clears what a crash left."""
    return f".{filename}.part"


def name_taken(filename: str, place: object) -> PeerError:
    return PeerError(f"{place} already has a different {filename}, which is never overwritten", is_rejection=True)
