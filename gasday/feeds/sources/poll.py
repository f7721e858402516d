"""Polling a source of any kind."""

from collections.abc import Mapping, Sequence

from gasday.errors import GasdayError
from gasday.feeds.sources.arrival import WHOLE_SOURCE, PollResult
from gasday.feeds.sources.files import poll_files
from gasday.net.calls import Deadline, PeerError, faults_as_failures
from gasday.settings.sources import Source


def poll_source(
    polled: PollResult, name: str, source: Source, seen: Mapping[str, str], items: Sequence[str], deadline: Deadline
) -> None:
    """Ask a source once for what is new, and put what comes, and each failure, in `polled`.

    A source of files is listed, and `seen` has the fingerprint of each file that was read before. Any other source
    is asked for `items`: ISO days, or `LATEST`.
    """
    try:
        with faults_as_failures("source.crashed"):
            if source.transport.fetch:
                from gasday.feeds.sources.replies import poll_replies

                poll_replies(polled, name, source, items, deadline)
            else:
                poll_files(polled, name, source, seen, deadline)
    except PeerError as error:
        polled.failures[WHOLE_SOURCE] = error
    except GasdayError as error:
        polled.failures[WHOLE_SOURCE] = PeerError(str(error), transient=False)
    finally:
        polled.finished = True
