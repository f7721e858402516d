"""Polling a source that answers requests, one gas day at a time or all at once."""

from collections.abc import Sequence
from datetime import date

from gasday.feeds import limits
from gasday.feeds.document import Document
from gasday.feeds.sources.arrival import LATEST, Arrival, PollResult
from gasday.net import transports
from gasday.net.bodies import ZIP_MARK
from gasday.net.calls import Deadline, NotFoundError, PeerError
from gasday.settings.sources import Source

_FAILURES_IN_A_ROW = 2
_SHORTEST_CALL = 0.5


def poll_replies(polled: PollResult, name: str, source: Source, items: Sequence[str], deadline: Deadline) -> None:
    """Ask for each item in turn, while there is time and room."""
    failures_in_a_row = 0
    for item in items:
        if polled.is_full() or deadline.left < _SHORTEST_CALL:
            polled.more = True
            return
        try:
            document = fetch_document(name, source, item, min(source.timeout_seconds, deadline.left))
        except NotFoundError:
            document = None  # It is not published yet.
        except PeerError as error:
            polled.failures[item] = error
            failures_in_a_row += 1
            # One bad day must not keep the others out, but a dead server is not asked for them all.
            if error.retry_after or failures_in_a_row >= _FAILURES_IN_A_ROW:
                return
            continue
        failures_in_a_row = 0
        polled.arrivals.append(Arrival(item, document=document))


def fetch_document(name: str, source: Source, item: str, seconds: float) -> Document | None:
    """All pages of the reply for an item, as one document, or None if the reply is empty."""
    day = None if item == LATEST else date.fromisoformat(item)
    pages = [page for page in transports.fetch(source, day, seconds, limits.FILE_BYTES) if page.strip()]
    if not pages:
        return None
    return Document(f"source {name} for {day}" if day else f"source {name}", _joined(pages))


def _joined(pages: list[bytes]) -> bytes:
    """The pages end to end. The readers take one JSON document after another, and pass over a repeated CSV header."""
    *earlier, last = pages
    if any(page.startswith(ZIP_MARK) for page in earlier):
        raise PeerError("it sent a workbook in several pages, which cannot be joined", transient=False)
    ended = (page if page.endswith((b"\n", b"\n\x00")) else page + b"\n" for page in earlier)
    return b"".join([*ended, last])
