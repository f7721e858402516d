"""When each source is due a poll, and for which gas days."""

from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, timedelta

from gasday.daemon.mode import Mode
from gasday.daemon.pulling.watched import WatchedSource
from gasday.feeds.catalog import DAILY_FEEDS
from gasday.feeds.sources.arrival import LATEST
from gasday.site import Site
from gasday.store import days
from gasday.store.transaction import Transaction
from gasday.tariff import calendar
from gasday.tariff.calendar import DAY, EASTERN, oldest_restatable

_EVERY_TICK = 1
_RECHECK_TICKS = 10
# A full extract can be large, and seldom changes.
_EXTRACT_TICKS = 120
_NEVER = datetime.min.replace(tzinfo=UTC)


class PollSchedule:
    """Says what to ask each source for. `today` is the last gas day to be settled."""

    def __init__(self, site: Site, tx: Transaction, today: date, mode: Mode) -> None:
        self._site, self._tx, self._today, self._mode = site, tx, today, mode
        self._now = site.clock()
        self._unsettled = days.unsettled(tx, site.settings.first_day, today)

    def due_items(self, watched: WatchedSource, seen: Collection[str]) -> list[str]:
        """Give the items to ask for now, most urgent first. `seen` are those that the source has ever given."""
        if watched.source.path:
            return [LATEST]
        lacking = set(days.lacking(self._tx, watched.source.feed))
        if not watched.source.by_day:
            return [LATEST] if self._is_due(watched, LATEST, self._interval_of_latest(watched, lacking)) else []
        intervals = self._intervals_by_day(watched, lacking, seen)
        if watched.source.feed == "weather_forecast":
            # It alone is wanted before its days have closed: those that start today and tomorrow are being nominated.
            starts_today = self._now.astimezone(EASTERN).date()
            intervals |= dict.fromkeys((starts_today, starts_today + DAY), _RECHECK_TICKS)
        due = [str(day) for day in sorted(intervals) if self._is_due(watched, str(day), intervals[day])]
        return sorted(due, key=lambda item: (item != str(self._today), watched.polled_at.get(item, _NEVER)))

    def _interval_of_latest(self, watched: WatchedSource, lacking: set[date]) -> int:
        """Give the ticks between polls of a source that is not asked by day."""
        source = watched.source
        report_waits = self._today in self._unsettled and (source.feed in DAILY_FEEDS or watched.is_waited_for)
        if report_waits or self._today in lacking:
            return _EVERY_TICK
        is_extract = source.transport.fetch and source.feed == "service_points"
        return _EXTRACT_TICKS if is_extract else _RECHECK_TICKS

    def _intervals_by_day(self, watched: WatchedSource, lacking: set[date], seen: Collection[str]) -> dict[date, int]:
        """Give the ticks between polls for each day that is worth asking about."""
        today, recent = self._today, timedelta(self._site.settings.schedule.recent_days)
        oldest_recent = today - recent + DAY
        if self._unsettled:
            # After downtime or a restore, the days that were recent back then may have been corrected meanwhile.
            watched.catch_up_from = min(watched.catch_up_from, self._unsettled[0] - recent)
        first_seen = min(seen, default=str(date.max))
        intervals = {}
        for day in self._days_since(min(oldest_recent, oldest_restatable(today))):
            was_skipped = str(day) > first_seen and str(day) not in seen
            is_unasked = str(day) not in watched.polled_at or str(day) in watched.failed_items
            if day >= oldest_recent or (day >= watched.catch_up_from and is_unasked):
                intervals[day] = _RECHECK_TICKS
            elif day in lacking or was_skipped:
                # The longer a day has been incomplete, the less often it is asked for.
                intervals[day] = _RECHECK_TICKS * (oldest_recent - day).days
        if today in lacking:
            intervals[today] = _EVERY_TICK
        return intervals | dict.fromkeys(self._unsettled, _EVERY_TICK)

    def _is_due(self, watched: WatchedSource, item: str, interval: int) -> bool:
        last = watched.polled_at.get(item)
        if last is None:
            return True
        if self._mode is Mode.BY_HAND:
            return False
        if item in watched.failed_items:
            # A source with one item is paced by its back-off alone.
            interval = _EVERY_TICK if item == LATEST else min(interval, _RECHECK_TICKS)
        # Half a tick short, so that the tick it is meant for is not just missed.
        return abs(self._now - last) >= self._site.ticks(interval - 0.5)

    def _days_since(self, day: date) -> Iterator[date]:
        return calendar.days(max(self._site.settings.first_day, day), self._today)
