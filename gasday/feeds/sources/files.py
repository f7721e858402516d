"""Polling a source that holds files: choosing those that are new and whole."""

import time
from collections.abc import Iterator, Mapping
from fnmatch import fnmatch
from os.path import splitext

from gasday.feeds import limits
from gasday.feeds.document import Document, TooLargeError, encodable
from gasday.feeds.sources.arrival import Arrival, PollResult
from gasday.logs import log
from gasday.net import transports
from gasday.net.bodies import looks_whole
from gasday.net.calls import Deadline, PeerError
from gasday.net.listing import Contents, Folder, ListedFile
from gasday.settings.sources import Source

_HIDDEN = (".", "~$")
_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".swp", "~")
# gzip and xls have no mark at their end, but their readers refuse a part of one.
_CHECKED_BY_READER = (b"\x1f\x8b", b"\xd0\xcf\x11\xe0")


def poll_files(polled: PollResult, name: str, source: Source, seen: Mapping[str, str], deadline: Deadline) -> None:
    """Add the files that have not been seen as they are now, oldest first, since a later one replaces an earlier."""
    with transports.open_folder(source, min(source.timeout_seconds + source.quiet_seconds, deadline.left)) as folder:
        new = [file for file in offered(source, folder) if not _was_seen(file, seen)]
        _wait_for_quiet(source, new)
        for file in sorted(new, key=lambda file: (file.modified, file.name)):
            if polled.is_full():
                polled.more = True
                return
            try:
                if arrival := _read(name, source, folder, file):
                    polled.arrivals.append(arrival)
            except PeerError as error:
                polled.failures[encodable(file.name)] = error
                if error.transient:
                    return


def offered(source: Source, folder: Folder) -> Iterator[ListedFile]:
    """The files whose names say that they belong to the feed, and are finished."""
    files = folder.list()
    by_name = {file.name: file for file in files}
    for file in files:
        name = file.name.lower()
        if name.startswith(_HIDDEN) or name.endswith(_UNFINISHED) or not fnmatch(name, source.pattern.lower()):
            continue
        if source.ready_suffix is None or _is_marked_ready(file, source.ready_suffix, by_name):
            yield file


def _is_marked_ready(file: ListedFile, suffix: str, by_name: Mapping[str, ListedFile]) -> bool:
    """Whether the file has its marker. One that is older than the file was left by an earlier upload."""
    stem, _extension = splitext(file.name)  # noqa: PTH122 - a remote name is not a local path
    markers = [by_name[name] for name in (file.name + suffix, stem + suffix) if name in by_name]
    return not file.name.endswith(suffix) and any(marker.modified >= file.modified for marker in markers)


def _was_seen(file: ListedFile, seen: Mapping[str, str]) -> bool:
    return seen.get(encodable(file.name), "").startswith(f"{file.stamp} ")


def _wait_for_quiet(source: Source, files: list[ListedFile]) -> None:
    """Give a file that is still growing the time to differ from its listing."""
    if not files:
        return
    # A server whose clock is slow makes a growing file look old, so only a local file's age counts.
    age = max(time.time() - max(file.modified for file in files), 0) if source.path else 0
    time.sleep(max(source.quiet_seconds - age, 0))


def _read(source_name: str, source: Source, folder: Folder, file: ListedFile) -> Arrival | None:
    """The file as an arrival, or None if it must be left for a later poll."""
    item = encodable(file.name)
    full_name = encodable(f"{source.path or f'source {source_name}'}/{file.name}")
    if file.size > limits.FILE_BYTES:
        return Arrival(item, file.stamp, refusal=str(TooLargeError(full_name)))
    if (contents := folder.read(file)) is None:
        return None
    if _may_have_stalled(source, file, contents):
        words = f"it does not end as a whole file does, so it is left until it is {source.stall_seconds:g} s old"
        log.info("source.waiting", source=source_name, file=item, message=words)
        return None
    return Arrival(item, file.stamp, Document(full_name, contents.data))


def _may_have_stalled(source: Source, file: ListedFile, contents: Contents) -> bool:
    """Whether the file is recent and breaks off in mid-line, with nothing to show that its upload has ended."""
    if contents.is_closed or source.ready_suffix or contents.data.startswith(_CHECKED_BY_READER):
        return False
    # A time far in the future is a wrong clock, which must not hold the file back.
    return abs(time.time() - file.modified) < source.stall_seconds and not looks_whole(contents.data)
