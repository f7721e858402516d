"""The daemon's process. The scheduler only wakes it; the ledger says what is owed."""

import gc
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from threading import Event

from apscheduler.schedulers.background import BackgroundScheduler

from gasday import logs
from gasday.alerts.cause import Cause, Topic
from gasday.alerts.kinds import RELOAD_FAILED
from gasday.daemon import systemd
from gasday.daemon.alerting.peer_checks import PeerChecks
from gasday.daemon.health import HealthListener
from gasday.daemon.ticker import Ticker
from gasday.errors import GasdayError, UsageError
from gasday.feeds.layouts import check_layouts
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.operations.past_reports import past_reports
from gasday.settings.site import Settings
from gasday.site import Site, load_settings
from gasday.tariff.calendar import last_closed

_GLANCE_SECONDS = 0.2


class Daemon:
    """`config` is the file that is read again whenever `reload` is set."""

    def __init__(self, site: Site, config: Path, reload: Event) -> None:
        self._site, self._config, self._reload = site, config, reload
        self._reload_fault: str | None = None
        self._ticker = Ticker(site, self._causes)
        self._checks = PeerChecks(site)
        self._health = HealthListener(site, self._ticker)
        self._resting = Deadline(0)
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._job = self._scheduler.add_job(
            self.tick,
            "interval",
            seconds=site.settings.schedule.tick_seconds,
            next_run_time=datetime.now(UTC),
            misfire_grace_time=None,
            coalesce=True,
        )
        site.progress = systemd.Watchdog().feed
        # What is loaded by now stays, so no collection need look at it again.
        gc.freeze()

    def run(self) -> None:
        """Tick until the site is told to stop."""
        site, schedule = self._site, self._site.settings.schedule
        self._health.listen()
        log.info("daemon.started", tick_seconds=schedule.tick_seconds, cutoff=schedule.cutoff)
        self._log_past_reports()
        self._scheduler.start()
        systemd.notify("READY=1")
        while not site.stopping.is_set():
            time.sleep(_GLANCE_SECONDS)
            self._keep_time()
            # The wait for a tick that is not yet due is no stall, however long `tick_seconds` is.
            if self._resting.left:
                site.progress()
        systemd.notify("STOPPING=1")
        self._checks.cancel()
        self._scheduler.shutdown()
        self._ticker.stop()
        self._health.close()
        log.info("daemon.stopped")

    def tick(self) -> None:
        self._resting = Deadline(0)
        if self._reload.is_set():
            self._reload.clear()
            self._read_configuration()
        self._health.listen()
        self._ticker.tick()
        # The command collects garbage so seldom that a daemon's would pile up for months.
        gc.collect()
        self._resting = Deadline(self._site.settings.schedule.tick_seconds)
        systemd.notify(f"STATUS={'failing' if self._ticker.error else self._ticker.role}")

    def _keep_time(self) -> None:
        """Bring the next tick forward: to the cut-off, or to now for a reload or if the clock has been set back."""
        # The time is read last, or a tick that began in between would look like a clock set back.
        site, job, now = self._site, self._scheduler.get_job(self._job.id), datetime.now(UTC)
        if job.trigger.interval != site.ticks(1):
            job = job.reschedule("interval", seconds=site.settings.schedule.tick_seconds)
        cutoff = site.cutoff(last_closed(now))
        if job.next_run_time - now > site.ticks(1.5) or (self._reload.is_set() and self._resting.left):
            job.modify(next_run_time=now)
        elif now < cutoff < job.next_run_time:
            job.modify(next_run_time=cutoff)

    def _read_configuration(self) -> None:
        """Take up the configuration as it now stands, or keep the old one if it has a fault."""
        try:
            settings = self._new_settings()
        except Exception as error:
            # Whatever is wrong with the file, the daemon must go on.
            self._reload_fault = f"the configuration was not reloaded, and the old one stays in use: {error}"
            log.error("config.refused", message=self._reload_fault)
            return
        if settings.health != self._site.settings.health:
            self._health.close()
        self._reload_fault = None
        self._ticker.reconfigure(settings)
        logs.configure(settings.log.level, settings.log.format)
        log.info("config.reloaded", file=self._config)
        self._checks.cancel()
        self._checks = PeerChecks(self._site)
        self._log_past_reports()

    def _new_settings(self) -> Settings:
        new, old = load_settings(self._config), self._site.settings
        check_layouts(new)
        if new.database != old.database or new.first_day != old.first_day:
            raise UsageError("a change to first_day or to [database] needs a restart")
        return new

    def _log_past_reports(self) -> None:
        # A database that is down is for the ticks to tell of.
        if not self._site.is_prepared:
            return
        with suppress(GasdayError), self._site.database.read() as tx:
            for each in past_reports(self._site, tx):
                tell = log.warning if each.days else log.info
                tell(
                    "destination.backlog", destination=each.destination, reports=len(each.days), message=each.in_words()
                )

    def _causes(self, standing: Collection[Topic]) -> Iterator[Topic]:
        yield from self._checks.causes(standing)
        if self._reload_fault:
            yield Cause(RELOAD_FAILED, "configuration", self._reload_fault, covers=[self._reload_fault])
