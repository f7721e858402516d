"""Polling the sources that are due, side by side. Nothing is stored here."""

from contextlib import suppress
from datetime import date
from functools import partial
from typing import NamedTuple

from gasday.daemon.mode import Mode
from gasday.daemon.pulling.schedule import PollSchedule
from gasday.daemon.pulling.watched import WatchedSource
from gasday.feeds.sources.arrival import WHOLE_SOURCE, PollResult
from gasday.feeds.sources.poll import poll_source
from gasday.net.calls import Deadline, PeerError, within
from gasday.site import Site
from gasday.store import bookkeeping
from gasday.threads import side_by_side


class Poll(NamedTuple):
    """One poll of a source. `seen` holds the fingerprint of each item that the source gave before."""

    watched: WatchedSource
    result: PollResult
    seen: dict[str, str]


def poll_due_sources(
    site: Site, sources: list[WatchedSource], today: date, mode: Mode, time_left: Deadline
) -> list[Poll]:
    """Poll each source that is due, and give what had come when the time was up."""
    polls, jobs = [], []
    with site.database.read() as tx:
        schedule = PollSchedule(site, tx, today, mode)
        for watched in sources:
            if watched.is_stuck:
                # Another poll would only stick beside the last.
                polls.append(Poll(watched, PollResult(), {}))
                continue
            seen = bookkeeping.remembered(tx, watched.name)
            if items := schedule.due_items(watched, seen):
                watched.last_poll = PollResult()
                polls.append(poll := Poll(watched, watched.last_poll, seen))
                jobs.append(partial(_poll, poll, items, mode, time_left))
    side_by_side(site, jobs, time_left)
    return [poll._replace(result=_detached(poll.result)) for poll in polls]


def _poll(poll: Poll, items: list[str], mode: Mode, time_left: Deadline) -> None:
    watched = poll.watched
    call = partial(poll_source, poll.result, watched.name, watched.source, poll.seen, items, time_left)
    if mode is Mode.BY_HAND and watched.source.path:
        # `run` has no deadline of its own, and a poll of a dead mount never ends by itself.
        with suppress(PeerError):
            within(watched.longest_poll, call)
    else:
        call()


def _detached(polled: PollResult) -> PollResult:
    """Move what has come into a result that a poll which is still running cannot change."""
    result = PollResult(finished=polled.finished, more=polled.more)
    result.arrivals, result.failures = list(polled.arrivals), dict(polled.failures)
    polled.arrivals.clear()
    if not result.finished:
        result.failures[WHOLE_SOURCE] = PeerError("it did not answer in the time left")
    return result
