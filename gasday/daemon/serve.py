"""The daemon's process. The scheduler only wakes it; the ledger says what is owed."""

import time
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler

from gasday.daemon import systemd
from gasday.daemon.health import HealthServer
from gasday.daemon.ticker import Ticker
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.site import Site
from gasday.tariff.calendar import last_closed

_GLANCE_SECONDS = 0.2


class Daemon:
    def __init__(self, site: Site) -> None:
        self._site, self._ticker = site, Ticker(site)
        self._health: HealthServer | None = None
        self._warned = False
        self._resting = Deadline(0)
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._job = self._scheduler.add_job(
            self._tick,
            "interval",
            seconds=site.settings.schedule.tick_seconds,
            next_run_time=datetime.now(UTC),
            misfire_grace_time=None,
            coalesce=True,
        )
        site.progress = systemd.Watchdog().feed

    def _listen(self) -> None:
        """A port that is taken must not stop the reports, so it is tried again on each tick."""
        if self._health is None and self._site.settings.health.enabled:
            try:
                self._health = HealthServer(self._site, self._ticker)
            except OSError as error:
                if not self._warned:
                    log.warning("health.unavailable", port=self._site.settings.health.port, message=error.strerror)
                self._warned = True

    def _tick(self) -> None:
        self._resting = Deadline(0)
        self._listen()
        self._ticker.tick()
        self._resting = Deadline(self._site.settings.schedule.tick_seconds)
        systemd.notify(f"STATUS={'failing' if self._ticker.error else self._ticker.role}")

    def _keep_time(self) -> None:
        """Bring the next tick forward to the cut-off, or to now if the clock has been set back."""
        site, now, job = self._site, datetime.now(UTC), self._scheduler.get_job(self._job.id)
        cutoff = site.cutoff(last_closed(now))
        if job.next_run_time - now > site.ticks(1.5):
            job.modify(next_run_time=now)
        elif now < cutoff < job.next_run_time:
            job.modify(next_run_time=cutoff)

    def run(self) -> None:
        """Until the site is told to stop."""
        site = self._site
        self._listen()
        log.info(
            "daemon.started", tick_seconds=site.settings.schedule.tick_seconds, cutoff=site.settings.schedule.cutoff
        )
        self._scheduler.start()
        systemd.notify("READY=1")
        while not site.stopping.is_set():
            time.sleep(_GLANCE_SECONDS)
            self._keep_time()
            # The wait for a tick that is not yet due is no stall, however long `tick_seconds` is.
            if self._resting.left:
                site.progress()
        systemd.notify("STOPPING=1")
        self._scheduler.shutdown()
        self._ticker.stop()
        if self._health:
            self._health.shutdown()
            self._health.server_close()
        log.info("daemon.stopped")
