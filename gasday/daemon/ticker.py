"""The daemon's tick: the work, then telling people. No failure ends it."""

from datetime import datetime

from gasday.alerts.book import Alerts
from gasday.alerts.cause import MONTH_END_FAILED
from gasday.daemon.alerting import causes
from gasday.daemon.alerting.heartbeat import send_heartbeat
from gasday.daemon.mode import Mode
from gasday.daemon.work import RunSummary, Worker
from gasday.errors import GasdayError
from gasday.logs import log, scrub
from gasday.net.calls import Deadline
from gasday.reports.status.today import DAEMON, STOPPED
from gasday.site import Site
from gasday.store import bookkeeping
from gasday.store.locks import Lock
from gasday.tariff.calendar import last_closed

_TELLING_SECONDS = 30


class Ticker:
    """Of the daemons on one database, the one that holds the lock works and the others stand by."""

    def __init__(self, site: Site) -> None:
        self._site, self._lock = site, Lock(site.database, DAEMON)
        self._work, self._alerts = Worker(site, Mode.DAEMON), Alerts(site)
        self.role = "starting"
        self.error: str | None = None
        self.worked_at: datetime = site.clock()
        self.ticks = self.failures = 0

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
        self._alerts.breakdown(self.error, Deadline(_TELLING_SECONDS))
        self._site.progress()

    def _failed(self, error: Exception) -> None:
        self.failures += 1
        self.error = scrub(f"the daemon cannot do its work, and reports are at risk: {error}")

    def _is_leader(self) -> bool:
        role = "working" if self._lock.acquire() else "standby"
        if role != self.role:
            log.info(f"daemon.{role}")
            self.role = role
        return role == "working"

    def _lead(self) -> None:
        site = self._site
        done = self._work.run_due_work(before_backlog=self._review)
        if not site.stopping.is_set():
            self._review(done)
            send_heartbeat(site, last_closed(site.clock()), self._time_to_tell())
        self._pulse("working")

    def _time_to_tell(self) -> Deadline:
        return Deadline(min(_TELLING_SECONDS, self._work.pacing.stage_time(last_closed(self._site.clock())).left))

    def _review(self, done: RunSummary) -> None:
        self._alerts.review(
            lambda tx, raised: causes.standing(self._site, tx, self._work, done, raised),
            lambda kind: kind != MONTH_END_FAILED,
            self._time_to_tell(),
        )

    def _pulse(self, state: str) -> None:
        with self._site.database.write() as tx:
            bookkeeping.note_pulse(tx, DAEMON, self._site.clock(), state)

    def stop(self) -> None:
        try:
            if self.role == "working":
                self._pulse(STOPPED)
        except GasdayError as error:
            log.warning("tick.failed", message=error)
        finally:
            self._lock.release()
