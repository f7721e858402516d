"""Choosing the files of a local or remote folder that are new and whole."""

import time
from collections.abc import Callable, Mapping
from fnmatch import fnmatch

from gasday.feeds import limits
from gasday.feeds.document import Document, TooLargeError, printable
from gasday.feeds.sources.arrival import Arrival, PollResult
from gasday.net.calls import PeerError, RemoteFile

_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".swp", "~")


def stamp(file: RemoteFile) -> str:
    return f"{file.size}@{file.modified}"


def collect(
    polled: PollResult,
    listing: Callable[[], list[RemoteFile]],
    read: Callable[[RemoteFile], bytes | None],
    *,
    place: str,
    pattern: str,
    seen: Mapping[str, str],
    quiet_seconds: float,
    shares_clock: bool,
) -> None:
    """Oldest first, since a later file replaces an earlier one. `read` gives None for a file that has changed."""
    files = [
        file
        for file in listing()
        if fnmatch(file.name.lower(), pattern.lower())
        and not (file.name.startswith((".", "~$")) or file.name.lower().endswith(_UNFINISHED))
        and not seen.get(printable(file.name), "").startswith(f"{stamp(file)} ")
    ]
    if files:
        # A file that is still growing will not be as it was listed once the wait is over.
        age = time.time() - max(file.modified for file in files) if shares_clock else 0
        time.sleep(min(quiet_seconds, max(0.0, quiet_seconds - age)))
    for file in sorted(files, key=lambda file: (file.modified, file.name)):
        if polled.is_full():
            return
        arrival, name = Arrival(printable(file.name), stamp(file)), printable(f"{place}/{file.name}")
        if file.size > limits.FILE_BYTES:
            arrival.refusal = str(TooLargeError(name))
        else:
            try:
                data = read(file)
            except PeerError as error:
                polled.failures[arrival.item] = error
                if error.transient:
                    return
                continue
            if data is None:
                continue
            arrival.document = Document(name, data)
        polled.arrivals.append(arrival)
