"""The sources that a process polls, with what it remembers of each."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from gasday.daemon.mode import Mode
from gasday.daemon.pacing import rest_asked_for
from gasday.feeds.catalog import FEEDS
from gasday.feeds.sources.arrival import WHOLE_SOURCE, PollResult
from gasday.settings.sources import Source
from gasday.site import Site

# An operator who types `run` has said that the files are ready.
_QUIET_SECONDS_BY_HAND = 0.5


@dataclass
class Rest:
    """A time in which a source that failed is left alone. `was_asked_for` says that it sent a Retry-After."""

    since: datetime
    length: timedelta
    was_asked_for: bool


@dataclass
class WatchedSource:
    """A source or an inbox folder. Nothing here is stored, so after a restart everything is due."""

    name: str
    source: Source
    is_inbox: bool = False
    is_waited_for: bool = False
    """Whether today's report lacks something of its feed."""
    failures: int = 0
    error: str | None = None
    has_answered: bool = False
    rest: Rest | None = None
    polled_at: dict[str, datetime] = field(default_factory=dict)
    failed_items: set[str] = field(default_factory=set)
    catch_up_from: date = date.max
    """A day from this one on is asked for until the source has answered, even if it is no longer recent."""
    last_poll: PollResult | None = None

    @property
    def longest_poll(self) -> float:
        return self.source.timeout_seconds + self.source.quiet_seconds

    @property
    def is_stuck(self) -> bool:
        """Whether its last poll has never ended, as on a dead mount."""
        return self.last_poll is not None and not self.last_poll.finished

    def is_resting(self, now: datetime, is_urgent: bool) -> bool:
        """Whether to leave it alone. Near the cut-off only a Retry-After is heeded. A clock set back ends any rest."""
        if self.rest is None or (is_urgent and not self.rest.was_asked_for):
            return False
        return self.rest.since <= now < self.rest.since + self.rest.length

    def note_poll(self, site: Site, polled: PollResult) -> None:
        """Remember how a poll went, and start or end the source's rest."""
        now = site.clock()
        self.polled_at |= dict.fromkeys(polled.failures, now)
        self.failed_items -= {arrival.item for arrival in polled.arrivals}
        self.failed_items |= polled.failures.keys()
        retry_after = max((error.retry_after or 0 for error in polled.failures.values()), default=0)
        has_failed = polled.failures and (retry_after or not polled.arrivals)
        if not has_failed:
            self.failures, self.error, self.rest, self.has_answered = 0, None, None, True
            return
        self.failures += 1
        self.error = str(next(iter(polled.failures.values())))
        if self.source.transport.fetch or WHOLE_SOURCE in polled.failures:
            length = max(site.backoff(self.failures), rest_asked_for(retry_after))
            self.rest = Rest(now, length, was_asked_for=bool(retry_after))
        else:
            # A file that cannot be read says nothing of the others in its folder.
            self.rest = None


def watched_sources(site: Site, mode: Mode) -> list[WatchedSource]:
    """Give the inbox's folders and the configured sources, in the order in which their feeds are loaded."""
    inbox = site.settings.inbox
    quiet_seconds, stall_seconds = inbox.quiet_seconds, inbox.stall_seconds
    if mode is Mode.BY_HAND:
        quiet_seconds, stall_seconds = min(quiet_seconds, _QUIET_SECONDS_BY_HAND), 0
    found = []
    for feed in FEEDS:
        folder = Source.model_construct(
            feed=feed, path=inbox.path / feed, quiet_seconds=quiet_seconds, stall_seconds=stall_seconds
        )
        found.append(WatchedSource(f"inbox/{feed}", folder, is_inbox=True))
    found += [WatchedSource(name, source) for name, source in site.settings.sources.items()]
    return sorted(found, key=lambda watched: list(FEEDS).index(watched.source.feed))
