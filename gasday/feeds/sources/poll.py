"""One look at a source of any kind."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial

from gasday.errors import GasdayError
from gasday.feeds import limits
from gasday.feeds.document import Document
from gasday.feeds.sources import files, folder
from gasday.feeds.sources.arrival import Arrival, PollResult
from gasday.net.calls import Deadline, PeerError, faults_as_failures
from gasday.settings.sources import Source

LATEST = "latest"
"""The one item of an HTTP source that is not asked by day."""
_FAILURES_IN_A_ROW = 2
_SHORTEST_CALL = 0.5


def poll_source(
    polled: PollResult, name: str, source: Source, seen: Mapping[str, str], items: Sequence[str], deadline: Deadline
) -> None:
    """`items` are what an HTTP source is asked for: ISO days, or `LATEST`."""
    try:
        with faults_as_failures("source.crashed"):
            if source.kind == "http":
                _ask(polled, name, source, items, deadline)
            else:
                _collect(polled, name, source, seen, deadline)
    except GasdayError as error:
        polled.failures[""] = error if isinstance(error, PeerError) else PeerError(str(error), transient=False)
    finally:
        polled.finished = True


def _collect(polled: PollResult, name: str, source: Source, seen: Mapping[str, str], deadline: Deadline) -> None:
    collect = partial(files.collect, polled, pattern=source.pattern, seen=seen, quiet_seconds=source.quiet_seconds)
    if path := source.path:
        collect(partial(folder.listing, path), partial(folder.read, path), place=str(path), shares_clock=True)
        return
    from gasday.net import sftp

    with sftp.connect(source, seconds=min(source.timeout_seconds + source.quiet_seconds, deadline.left)) as remote:
        # A server whose clock is slow makes a file that is still growing look old.
        collect(remote.list, partial(remote.read, limit=limits.FILE_BYTES), place=f"source {name}", shares_clock=False)


def _ask(polled: PollResult, name: str, source: Source, items: Sequence[str], deadline: Deadline) -> None:
    from gasday.net import http

    failed = 0
    for item in items:
        if polled.is_full() or deadline.left < _SHORTEST_CALL:
            polled.more = True
            return
        day = None if item == LATEST else date.fromisoformat(item)
        seconds = min(source.timeout_seconds, deadline.left)
        try:
            pages = http.fetch(
                source, seconds=seconds, limit=limits.FILE_BYTES, gas_day=day, next_field=source.next_field
            )
        except PeerError as error:
            polled.failures[item], failed = error, failed + 1
            # One bad day must not keep the others out, but a dead server is not asked for them all.
            if error.retry_after or failed >= _FAILURES_IN_A_ROW:
                return
            continue
        failed, data = 0, _joined([page for page in pages if page.strip()])
        if data is None:
            polled.failures[item] = PeerError(
                "it sent a workbook in several pages, which cannot be joined", transient=False
            )
        else:
            document = Document(f"source {name}" + f" for {day}" * bool(day), data) if data else None
            polled.arrivals.append(Arrival(item, document=document))


def _joined(pages: list[bytes]) -> bytes | None:
    """The readers take JSON documents end to end, and pass over a repeated CSV header."""
    if len(pages) > 1 and pages[0].startswith(b"PK\x03\x04"):
        return None
    return b"".join(page if page is pages[-1] or b"\n" in page[-2:] else page + b"\n" for page in pages)
