"""Doing what is owed now. `run` does this once, and `serve` on every tick."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta

from gasday.daemon.delivery import courier
from gasday.daemon.pulling.puller import Pulled, Puller
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.operations.settle import settle_days
from gasday.settlement.day import work_out
from gasday.settlement.inputs import Inputs
from gasday.site import Site
from gasday.store import days, journal
from gasday.store.journal import View
from gasday.store.locks import Lock
from gasday.tariff.calendar import deadline, last_closed

_STAGE_SECONDS = 60
_UNLIMITED_SECONDS = 7 * 86_400
# Past the cut-off, the sources get a last look: longer if this process has not tried them yet.
_LAST_LOOK_SECONDS, _FIRST_LOOK_SECONDS = 3, 15
_URGENT = timedelta(minutes=10)


@dataclass
class Done:
    pulled: Pulled = field(default_factory=Pulled)
    failed_days: list[date] = field(default_factory=list)


class Work:
    """`by_hand` settles without waiting for the cut-off, ignores back-offs, and goes on until nothing is left."""

    def __init__(self, site: Site, by_hand: bool) -> None:
        self._site, self._by_hand = site, by_hand
        self.puller = Puller(site, by_hand)
        self.awaited: dict[str, str] = {}
        self._looked_for: date | None = None
        self._offered: date | None = None
        self._examined: tuple[date, int] | None = None
        self._courier = courier.Courier(site, patient=not by_hand)
        calls = [each.timeout_seconds for each in site.settings.destinations.values()]
        calls += [poll.longest_look for poll in self.puller.polls]
        longest = max(_STAGE_SECONDS, *calls)
        self._stage_seconds = _UNLIMITED_SECONDS if by_hand else longest

    def do(self, through: date | None = None, before_backlog: Callable[[Done], None] = lambda done: None) -> Done:
        """Today's report comes first, and nothing else may use the time that it needs."""
        site, done = self._site, Done()
        through = through or last_closed(site.clock())
        tried: courier.Tried = set()
        while True:
            try:
                self._pull(through, done.pulled)
                if self._is_due(through, done):
                    done.failed_days += settle_days(site, [through], Deadline(self._stage_seconds))
            finally:
                # A report that is built can go out even while the ledger takes no writes.
                waiting = self._deliver(through, tried, only_today=True)
            if backlog := self._backlog(through, done):
                before_backlog(done)
                done.failed_days += settle_days(site, backlog, self.time_left(through))
            if waiting or backlog:
                self._deliver(through, tried, only_today=False)
            if site.stopping.is_set() or not self._must_go_on(through, done):
                return done

    def _must_go_on(self, day: date, done: Done) -> bool:
        if self._by_hand:
            return bool(done.pulled.more or done.pulled.unasked or self._backlog(day, done))
        # The cut-off may have come while older days had their turn.
        return (
            self._site.clock() >= self._site.cutoff(day) and day not in done.failed_days and self._report_is_owed(day)
        )

    def _report_is_owed(self, day: date) -> bool:
        with self._site.database.read() as tx:
            return bool(days.unsettled(tx, max(day, self._site.settings.first_day), day))

    def time_left(self, day: date) -> Deadline:
        """A stage's time, cut short if the day's cut-off would pass in it."""
        left = (self._site.cutoff(day) - self._site.clock()).total_seconds()
        return Deadline(left if 0 < left < self._stage_seconds and self._report_is_owed(day) else self._stage_seconds)

    def _pull(self, day: date, pulled: Pulled) -> None:
        site, now = self._site, self._site.clock()
        urgent = site.cutoff(day) - _URGENT <= now and self._report_is_owed(day)
        time_left = self.time_left(day)
        if urgent and (now < deadline(day) or not self._by_hand):
            seconds = _LAST_LOOK_SECONDS if self._looked_for == day else _FIRST_LOOK_SECONDS
            time_left = Deadline(max(seconds, time_left.left if now < site.cutoff(day) else 0))
        with self._turn("pull") as ours:
            # While another process is pulling, what is missing may be on its way.
            pulled.more = not ours
            while ours:
                self.puller.pull(day, time_left, urgent, pulled)
                ours = pulled.more and bool(time_left.left) and not site.stopping.is_set()
        self._looked_for = day

    def _is_due(self, day: date, done: Done) -> bool:
        site, now = self._site, self._site.clock()
        if day < site.settings.first_day or day in done.failed_days:
            return False
        with site.database.read() as tx:
            if state := days.state(tx, day):
                return state.owed
            if self._by_hand:
                # A day whose deadline has gone takes its turn, so that each day is checked against those before it.
                return now < deadline(day)
            if now < site.cutoff(day) and self._examined != (day, journal.newest_entry(tx)):
                self._examine(Inputs(View(tx)), day)
        return now >= site.cutoff(day) or not (self.awaited or done.pulled.more)

    def _examine(self, inputs: Inputs, day: date) -> None:
        awaited = work_out(inputs, day).awaited()
        if awaited and (awaited != self.awaited or not self._examined or self._examined[0] != day):
            what = "; ".join(f"{feed}: {missing}" for feed, missing in awaited.items())
            log.info("day.waiting", gas_day=day, cutoff=self._site.cutoff(day), message=what)
        self.awaited, self._examined = awaited, (day, inputs.view.as_of)

    def _backlog(self, through: date, done: Done) -> list[date]:
        """A day is not settled on estimates while a source that works has yet to be asked for it."""
        last = through if self._by_hand else through - timedelta(1)
        with self._site.database.read() as tx:
            unsettled = [] if done.pulled.more else days.unsettled(tx, self._site.settings.first_day, last)
            owed = [state.gas_day for state in days.unfinished(tx) if state.owed]
        return sorted({*unsettled, *owed} - (done.pulled.unasked - set(owed)) - set(done.failed_days))

    def _deliver(self, day: date, tried: courier.Tried, only_today: bool) -> bool:
        """Whether anything may still be waiting."""
        with self._turn("deliver") as ours:
            # The destinations change only with a restart, so once a day is enough.
            if ours and self._offered != day:
                courier.offer_to_new_destinations(self._site, day)
                self._offered = day
            return not ours or self._courier.deliver(day, self.time_left(day), tried, only_today)

    @contextmanager
    def _turn(self, name: str) -> Iterator[bool]:
        """One process pulls, and one delivers, at a time. `run` waits for its turn, and a tick lets it go by."""
        lock = Lock(self._site.database, name)
        try:
            while not (ours := lock.acquire()) and self._by_hand and not self._site.stopping.is_set():
                time.sleep(0.1)
            yield ours
        finally:
            lock.release()
