"""The daemon's tick: the work, then telling people. No failure ends it."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import datetime

from gasday.alerts.book import Alerts
from gasday.alerts.cause import Cause, Topic
from gasday.alerts.kinds import KINDS, MONTH_END_FAILED, WORK_FAILING
from gasday.daemon.alerting.causes import CauseFinder
from gasday.daemon.alerting.scene import Scene
from gasday.daemon.heartbeat import send_heartbeat
from gasday.daemon.mode import Mode
from gasday.daemon.work import RunSummary, Worker
from gasday.errors import GasdayError
from gasday.logs import log, scrub
from gasday.net.calls import Deadline
from gasday.reports.status.today import DAEMON, STOPPED
from gasday.settings.site import Settings
from gasday.site import Site
from gasday.store import watch
from gasday.store.locks import Lock
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import last_closed

STARTING, WORKING, STANDBY = "starting", "working", "standby"
_TELLING_SECONDS = 30
_OUR_KINDS = set(KINDS.values()) - {MONTH_END_FAILED}


class Ticker:
    """Of the daemons on one database, the one that holds the lock works and the others stand by.

    `process_causes` is given the alerts that stand, and finds the causes that only the process knows of.
    """

    def __init__(
        self, site: Site, process_causes: Callable[[Collection[Topic]], Iterable[Topic]] = lambda standing: ()
    ) -> None:
        self._site, self._process_causes = site, process_causes
        self._lock, self._alerts = Lock(site.database, DAEMON), Alerts(site)
        self._worker, self._finder = Worker(site, Mode.DAEMON), CauseFinder()
        self.role = STARTING
        self.error: str | None = None
        self.worked_at: datetime = site.clock()
        self.ticks = self.failures = 0
        site.wait_briefly_for_locks()

    def reconfigure(self, settings: Settings) -> None:
        """Work under new settings from the next tick on."""
        self._site.settings = settings
        self._site.wait_briefly_for_locks()
        self._worker = Worker(self._site, Mode.DAEMON, self._worker.courier)

    def tick(self) -> None:
        self.ticks += 1
        try:
            self._site.prepare()
            if self._is_leader():
                self._lead()
        except (GasdayError, OSError) as error:
            log.error("tick.failed", message=error)
            self._failed(error)
        except Exception as error:
            log.exception("tick.failed", message=f"a fault in gasday: {type(error).__name__}")
            self._failed(error)
        else:
            self.error, self.worked_at = None, self._site.clock()
        if not self._site.stopping.is_set():
            self._alerts.review_breakdown(self._breakdown(), Deadline(_TELLING_SECONDS))
        self._site.progress()

    def _failed(self, error: Exception) -> None:
        self.failures += 1
        self.error = scrub(f"the daemon cannot do its work, and reports are at risk: {error}")

    def _breakdown(self) -> Cause | None:
        if self.error is None:
            return None
        # A failure in other words is news, and one with other numbers is not.
        return Cause(WORK_FAILING, "tick", self.error, covers=[re.sub(r"\d+", "", self.error)])

    def _is_leader(self) -> bool:
        role = WORKING if self._lock.acquire() else STANDBY
        if role != self.role:
            log.info(f"daemon.{role}")
            self.role = role
            if role == WORKING:
                self._pulse_on_starting()
        return role == WORKING

    def _pulse_on_starting(self) -> None:
        """Show that the daemon runs, though its first tick may be long. One that keeps dying must still fall silent."""
        with self._site.database.read() as tx:
            last = watch.pulse(tx, DAEMON)
        if last is None or last.detail == STOPPED:
            self._pulse(STARTING)

    def _lead(self) -> None:
        site = self._site
        summary = self._worker.run_due_work(before_backlog=self._review)
        if not site.stopping.is_set():
            self._review(summary)
            send_heartbeat(site, last_closed(site.clock()), self._time_to_tell())
            self._pulse(WORKING)

    def _time_to_tell(self) -> Deadline:
        stage_time = self._worker.pacing.stage_time(last_closed(self._site.clock()))
        return Deadline(min(_TELLING_SECONDS, stage_time.left))

    def _review(self, summary: RunSummary) -> None:
        def find(tx: Transaction, standing: Collection[Topic]) -> Iterator[Topic]:
            yield from self._finder.find(Scene(self._site, tx, self._site.clock(), self._worker, summary, standing))
            yield from self._process_causes(standing)

        self._alerts.review(find, _OUR_KINDS, self._time_to_tell())

    def _pulse(self, state: str) -> None:
        with self._site.database.write() as tx:
            watch.note_pulse(tx, DAEMON, self._site.clock(), state)

    def stop(self) -> None:
        try:
            if self.role == WORKING:
                self._pulse(STOPPED)
        except GasdayError as error:
            log.warning("tick.failed", message=error)
        finally:
            self._lock.release()
