"""The daemon's check of its secrets, sources and destinations. It runs beside the work, and never delays it."""

from collections.abc import Collection, Iterator
from threading import Event, Thread

from gasday.alerts.cause import Cause, NotOver, Topic
from gasday.alerts.kinds import CHECK_FAILED
from gasday.logs import log
from gasday.operations import check
from gasday.site import Site

_RECHECK_TICKS = 10
_GLANCE_SECONDS = 0.2


class PeerChecks:
    """Checks everything once, and then what failed again and again until it passes."""

    def __init__(self, site: Site) -> None:
        self._site, self._cancelled = site, Event()
        self._failures: dict[str, str] | None = None
        Thread(target=self._check_until_all_pass, name="gasday-checks", daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _check_until_all_pass(self) -> None:
        # A database that is down has an alert of its own.
        while not self._site.is_prepared:
            if self._cancelled.wait(_GLANCE_SECONDS):
                return
        checks = check.peer_checks(self._site)
        while True:
            failures = {
                result.check: result.detail for result in check.run_all(checks) if result.result == check.FAILED
            }
            if self._cancelled.is_set():
                return
            for name in sorted(failures.keys() - (self._failures or {}).keys()):
                log.error("check.failed", check=name, message=failures[name])
            self._failures = failures
            checks = {name: checks[name] for name in failures}
            if not checks or self._cancelled.wait(self._site.ticks(_RECHECK_TICKS).total_seconds()):
                return

    def causes(self, standing: Collection[Topic]) -> Iterator[Topic]:
        failures = self._failures
        if failures is None:
            yield from (NotOver(topic.kind, topic.subject) for topic in standing if topic.kind == CHECK_FAILED)
            return
        for name, detail in failures.items():
            yield Cause(CHECK_FAILED, name, f"the check of the {name} failed: {detail}")
