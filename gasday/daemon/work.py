"""Doing what is owed now. `run` does this once, and `serve` on every tick."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from gasday.daemon.delivery import offers
from gasday.daemon.delivery.courier import Courier, Round
from gasday.daemon.delivery.forecaster import Forecaster
from gasday.daemon.mode import Mode
from gasday.daemon.pacing import Pacing
from gasday.daemon.pulling.puller import Puller, PullSummary
from gasday.daemon.turns import PULL, turn
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.operations.revision_numbers import catch_logbook_up
from gasday.operations.settle import settle_days
from gasday.settlement.day import work_out
from gasday.settlement.inputs import Inputs
from gasday.site import Site
from gasday.store import days, journal
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import DAY, deadline, last_closed


@dataclass
class RunSummary:
    """`failed_days` are those that a fault in the program kept from settling."""

    pull: PullSummary = field(default_factory=PullSummary)
    failed_days: list[date] = field(default_factory=list)


class Readiness(NamedTuple):
    """What an unsettled day lacked, in words by feed, as of one entry of the journal."""

    gas_day: date
    as_of: int
    lacks: dict[str, str]

    def in_words(self) -> str:
        return "; ".join(f"{feed}: {what}" for feed, what in self.lacks.items())


class Worker:
    """Pulls, settles and delivers. Today's report comes first, and nothing else may use the time that it needs.

    The daemon always keeps the cut-off: until then it leaves a day that lacks inputs. By hand, `keep_cutoff` says.
    """

    def __init__(self, site: Site, mode: Mode, courier: Courier | None = None, keep_cutoff: bool = False) -> None:
        self._site, self._mode, self._keep_cutoff = site, mode, keep_cutoff
        self.puller = Puller(site, mode)
        self.courier = courier or Courier(site, mode)
        self.forecaster = Forecaster(site)
        calls = [destination.timeout_seconds for destination in site.settings.destinations.values()]
        calls += [watched.longest_poll for watched in self.puller.sources]
        self.pacing = Pacing(site, mode, longest_call=max(calls))
        self.readiness: Readiness | None = None
        self._polled_for: date | None = None
        self._welcomed_on: date | None = None

    def run_due_work(
        self, through: date | None = None, before_backlog: Callable[[RunSummary], None] = lambda summary: None
    ) -> RunSummary:
        """Do what is owed for the gas days through that one, which by default is the last that has closed."""
        site, summary = self._site, RunSummary()
        today = through or last_closed(site.clock())
        this_round = Round(today)
        while True:
            try:
                self._meet_destinations(today)
                self._pull(today, summary.pull)
                if self._is_due(today, summary):
                    summary.failed_days += settle_days(site, [today], Deadline(self.pacing.stage_seconds))
            finally:
                # A report that is built can go out even while the ledger takes no writes.
                may_be_waiting = self.courier.deliver(this_round, self.pacing.stage_time(today), only_day=today)
            if backlog := self._backlog(today, summary):
                before_backlog(summary)
                summary.failed_days += settle_days(site, backlog, self.pacing.stage_time(today))
            has_new_usage = offers.offer_usage(site, self.pacing.stage_time(today))
            has_new_forecast = not self._needs_the_time(today) and self.forecaster.offer()
            if may_be_waiting or backlog or has_new_usage or has_new_forecast:
                self.courier.deliver(this_round, self.pacing.stage_time(today))
            if site.stopping.is_set() or not self._must_go_on(today, summary):
                return summary

    def _meet_destinations(self, today: date) -> None:
        """See what the destinations hold, and start off new ones. They change only with the configuration."""
        if self._welcomed_on is None:
            catch_logbook_up(self._site)
        if self._welcomed_on != today:
            offers.welcome_if_needed(self._site, today)
            self._welcomed_on = today

    def _needs_the_time(self, today: date) -> bool:
        """Whether today's report is about to be settled at the cut-off, so that no long step may start."""
        return self._site.clock() < deadline(today) and self.pacing.is_urgent(today)

    def _settles_regardless(self, today: date) -> bool:
        """Whether `run` settles the day whatever it lacks."""
        must_wait = self._keep_cutoff and self._site.clock() < self._site.cutoff(today)
        return self._mode is Mode.BY_HAND and not must_wait

    def _must_go_on(self, today: date, summary: RunSummary) -> bool:
        if self._mode is Mode.BY_HAND:
            return bool(summary.pull.has_files_left or summary.pull.unasked_days or self._backlog(today, summary))
        # The cut-off may have come while older days had their turn.
        is_past_cutoff = self._site.clock() >= self._site.cutoff(today)
        return is_past_cutoff and today not in summary.failed_days and self.pacing.is_unsettled(today)

    def _pull(self, today: date, summary: PullSummary) -> None:
        site, is_urgent = self._site, self.pacing.is_urgent(today)
        time_left = self.pacing.polling_time(today, is_first_poll=self._polled_for != today)
        with turn(site, PULL, self._mode) as is_ours:
            if is_ours:
                self.puller.pull(today, time_left, is_urgent, summary)
                while summary.has_files_left and time_left.left and not site.stopping.is_set():
                    self.puller.pull(today, time_left, is_urgent, summary)
            else:
                # While another process is pulling, what the day lacks may be on its way.
                summary.has_files_left = True
        self._polled_for = today

    def _is_due(self, today: date, summary: RunSummary) -> bool:
        """Whether to settle today now, ahead of every other day."""
        site, now = self._site, self._site.clock()
        if today < site.settings.first_day or today in summary.failed_days:
            return False
        with site.database.read() as tx:
            if state := days.state(tx, today):
                return state.owed
            if self._settles_regardless(today):
                # A day whose deadline has gone takes its turn, so that each day is checked against those before it.
                return now < deadline(today)
            if now >= site.cutoff(today):
                return True
            return not self._lacks(tx, today) and not summary.pull.has_files_left

    def _lacks(self, tx: Transaction, today: date) -> dict[str, str]:
        """Give what the day lacks. It is worked out again only when the journal has grown, and logged if it is new."""
        last = self.readiness if self.readiness and self.readiness.gas_day == today else None
        if last and last.as_of == journal.newest_entry(tx):
            return last.lacks
        view = View(tx)
        self.readiness = found = Readiness(today, view.as_of, work_out(Inputs(view), today).lacks())
        if found.lacks and (last is None or found.lacks != last.lacks):
            log.info("day.waiting", gas_day=today, cutoff=self._site.cutoff(today), message=found.in_words())
        for watched in self.puller.sources:
            watched.is_waited_for = watched.source.feed in found.lacks
        return found.lacks

    def _backlog(self, today: date, summary: RunSummary) -> list[date]:
        """Give the other days to settle. None is settled on estimates while its inputs may still be at a source."""
        last = today if self._settles_regardless(today) else today - DAY
        with self._site.database.read() as tx:
            backlog = set(days.owed(tx))
            if not summary.pull.has_files_left:
                backlog |= set(days.unsettled(tx, self._site.settings.first_day, last)) - summary.pull.unasked_days
        return sorted(backlog - set(summary.failed_days))
