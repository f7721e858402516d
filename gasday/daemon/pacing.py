"""How long each stage of the work may take, so that none uses the time that today's report needs."""

from datetime import date, timedelta

from gasday.daemon.mode import Mode
from gasday.net.calls import Deadline
from gasday.site import URGENT_BEFORE_CUTOFF, Site
from gasday.store import days
from gasday.tariff.calendar import deadline

_STAGE_SECONDS = 60
_UNLIMITED_SECONDS = 7 * 86_400
# Past the cut-off, the sources get a last poll: a longer one if this process has not tried them yet.
_LAST_POLL_SECONDS = 3
_FIRST_POLL_SECONDS = 15
_LONGEST_RETRY_AFTER = timedelta(hours=1)


def rest_asked_for(retry_after: float) -> timedelta:
    """Give as much of a peer's Retry-After, which is in seconds, as is heeded."""
    return min(timedelta(seconds=retry_after), _LONGEST_RETRY_AFTER)


class Pacing:
    """`longest_call` is the most seconds that one call to a source or a destination may take."""

    def __init__(self, site: Site, mode: Mode, longest_call: float) -> None:
        self._site, self._mode = site, mode
        self.stage_seconds = _UNLIMITED_SECONDS if mode is Mode.BY_HAND else max(_STAGE_SECONDS, longest_call)

    def is_unsettled(self, today: date) -> bool:
        with self._site.database.read() as tx:
            return bool(days.unsettled(tx, max(today, self._site.settings.first_day), today))

    def is_urgent(self, today: date) -> bool:
        """Whether the cut-off is near or past, and the report is not built."""
        return self._site.clock() >= self._site.cutoff(today) - URGENT_BEFORE_CUTOFF and self.is_unsettled(today)

    def stage_time(self, today: date) -> Deadline:
        """Give a stage's time, cut short if the cut-off would pass in it."""
        to_cutoff = (self._site.cutoff(today) - self._site.clock()).total_seconds()
        if 0 < to_cutoff < self.stage_seconds and self.is_unsettled(today):
            return Deadline(to_cutoff)
        return Deadline(self.stage_seconds)

    def polling_time(self, today: date, is_first_poll: bool) -> Deadline:
        """Give the sources' time. When the report is urgent, that is what is left to the cut-off, or a few seconds."""
        now, stage_time = self._site.clock(), self.stage_time(today)
        is_catching_up = self._mode is Mode.BY_HAND and now >= deadline(today)
        if is_catching_up or not self.is_urgent(today):
            return stage_time
        shortest = _FIRST_POLL_SECONDS if is_first_poll else _LAST_POLL_SECONDS
        return Deadline(max(shortest, stage_time.left) if now < self._site.cutoff(today) else shortest)
