"""When each source is due a look, and for which gas days."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

from gasday.feeds.catalog import DAILY_FEEDS, FEEDS
from gasday.feeds.sources.arrival import PollResult
from gasday.feeds.sources.poll import LATEST
from gasday.settings.sources import Source
from gasday.site import Site
from gasday.store import days
from gasday.store.transaction import Transaction
from gasday.tariff import calendar
from gasday.tariff.calendar import oldest_restatable

_RECHECK_TICKS = 10
_LONGEST_RETRY_AFTER = timedelta(hours=1)
# A full extract can be large, and seldom changes.
_EXTRACT_TICKS = 120
_RUN_QUIET_SECONDS = 0.5
_NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass
class Poll:
    """A source, and what this process knows of it. After a restart everything is simply due."""

    name: str
    source: Source
    is_inbox: bool = False
    failures: int = 0
    error: str = ""
    has_answered: bool = False
    failed_at: datetime | None = None
    rest: timedelta = timedelta(0)
    asked_to_rest: bool = False
    looked_at: dict[str, datetime] = field(default_factory=dict)
    failed_items: set[str] = field(default_factory=set)
    polled: PollResult | None = None

    @property
    def longest_look(self) -> float:
        return self.source.timeout_seconds + self.source.quiet_seconds

    def is_resting(self, now: datetime, urgent: bool) -> bool:
        """Near the cut-off only the source's own Retry-After is heeded. A clock set back ends any rest."""
        if self.failed_at is None or (urgent and not self.asked_to_rest):
            return False
        return timedelta(0) <= now - self.failed_at < self.rest

    def note(self, site: Site, polled: PollResult, now: datetime) -> None:
        self.looked_at |= dict.fromkeys(polled.failures, now)
        self.failed_items = (self.failed_items - {each.item for each in polled.arrivals}) | polled.failures.keys()
        asked = max((error.retry_after or 0 for error in polled.failures.values()), default=0)
        if polled.failures and (asked or not polled.arrivals):
            self.failures, self.failed_at, self.asked_to_rest = self.failures + 1, now, bool(asked)
            self.rest = max(site.backoff(self.failures), min(timedelta(seconds=asked), _LONGEST_RETRY_AFTER))
            self.error = str(next(iter(polled.failures.values())))
            # A file that cannot be read says nothing of the others in its folder.
            if self.source.kind != "http" and "" not in polled.failures:
                self.failed_at = None
        else:
            self.failures, self.failed_at, self.has_answered = 0, None, True


def polls(site: Site, by_hand: bool) -> list[Poll]:
    """In loading order. An operator who types `run` has said that the files are ready, so the wait is short."""
    inbox = site.settings.inbox
    found = [
        Poll(
            f"inbox/{feed}",
            Source.model_construct(feed=feed, path=inbox.path / feed, quiet_seconds=inbox.quiet_seconds),
            True,
        )
        for feed in FEEDS
    ]
    for poll in found if by_hand else ():
        poll.source = poll.source.model_copy(update={"quiet_seconds": min(inbox.quiet_seconds, _RUN_QUIET_SECONDS)})
    found += [Poll(name, source) for name, source in site.settings.sources.items()]
    return sorted(found, key=lambda poll: list(FEEDS).index(poll.source.feed))


class Calendar:
    """The state of the gas days, as far as polling cares. With `once`, nothing is asked for a second time."""

    def __init__(self, site: Site, tx: Transaction, through: date, once: bool) -> None:
        self._site, self._tx, self._through, self._once = site, tx, through, once
        self._now, self._first = site.clock(), site.settings.first_day
        self.unsettled = days.unsettled(tx, self._first, through)

    def _due(self, poll: Poll, item: str, ticks: int) -> bool:
        last = poll.looked_at.get(item)
        if item in poll.failed_items:
            # A source with one item is paced by its back-off alone.
            ticks = 1 if item == LATEST else min(ticks, _RECHECK_TICKS)
        return last is None or (not self._once and abs(self._now - last) >= self._site.ticks(ticks - 0.5))

    def items(self, poll: Poll, seen: dict[str, str]) -> list[str]:
        """What to ask for now, most urgent first."""
        source = poll.source
        if source.kind == "folder":
            return [LATEST]
        lacking = set(days.lacking(self._tx, source.feed))
        if not source.by_day:
            awaited = (self._through in self.unsettled and source.feed in DAILY_FEEDS) or self._through in lacking
            is_extract = source.kind == "http" and source.feed == "service_points"
            return [LATEST] * self._due(
                poll, LATEST, 1 if awaited else _EXTRACT_TICKS if is_extract else _RECHECK_TICKS
            )
        recent = self._site.settings.schedule.recent_days
        ticks = dict.fromkeys(self._since(self._through - timedelta(recent - 1)), _RECHECK_TICKS)
        # The longer a day has been incomplete, the less often it is asked for.
        begun = min(seen, default="~")
        for day in self._since(oldest_restatable(self._through)):
            never_had = str(day) > begun and str(day) not in seen
            if day not in ticks and (day in lacking or never_had):
                ticks[day] = _RECHECK_TICKS * ((self._through - day).days - recent + 1)
        ticks |= dict.fromkeys([*self.unsettled, *lacking & {self._through}], 1)
        due = [str(day) for day in sorted(ticks) if self._due(poll, str(day), ticks[day])]
        return sorted(due, key=lambda item: (item != str(self._through), poll.looked_at.get(item, _NEVER)))

    def _since(self, day: date) -> Iterator[date]:
        return calendar.days(max(self._first, day), self._through)
