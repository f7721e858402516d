"""Each cause is told once when it arises and once when it clears. It counts as told only after it was sent."""

from collections.abc import Callable, Collection, Iterable
from datetime import datetime, timedelta

from gasday.alerts.cause import WORK_FAILING, Cause
from gasday.alerts.channels import Notifier
from gasday.logs import log, scrub
from gasday.net.calls import Deadline
from gasday.site import Site
from gasday.store import bookkeeping
from gasday.store.tables.outbox import Alert
from gasday.store.transaction import Transaction

Finder = Callable[[Transaction, Collection[str]], Iterable[Cause]]
# While some channels have had an alert and others have not, the ledger keeps their numbers under this name.
_PARTLY_TOLD = "alerts/told"
_LONGEST_WAIT_FOR_A_CHANNEL = timedelta(days=1)


class Alerts:
    def __init__(self, site: Site) -> None:
        self._site, self._notifier = site, Notifier(site)
        self._breakdown: Alert | None = None
        self._had_breakdown: set[int] = set()

    def review(self, find: Finder, is_ours: Callable[[str], bool], time_left: Deadline) -> None:
        """`find` gives the causes that stand, of the kinds that `is_ours` accepts."""
        now = self._site.clock()
        with self._site.database.read() as tx:
            live = {alert.cause: alert for alert in bookkeeping.live_alerts(tx) if is_ours(alert.kind)}
            partly = bookkeeping.pulled(tx, _PARTLY_TOLD)
            raised = {key for key, alert in live.items() if not alert.cleared_at}
            causes = {cause.key: cause for cause in find(tx, raised)}
            changed = [
                Alert(
                    cause=key,
                    kind=cause.kind,
                    message=scrub(cause.message),
                    raised_at=now,
                    cleared_at=now if cause.is_over else None,
                    told=False,
                )
                for key, cause in causes.items()
                if cause.message and key not in raised and not (cause.is_over and bookkeeping.has_alert(tx, key))
            ]
        for key in sorted(raised):
            if key not in causes or causes[key].is_over:
                _end(live[key], now, was_heard=live[key].told or key in partly)
                changed.append(live[key])
        self._save(changed)
        for alert in changed:
            partly.pop(alert.cause, None)
            _log(alert, is_new=alert.cause not in raised)
        for alert in (live | {alert.cause: alert for alert in changed}).values():
            if not alert.told:
                self._pass_on(alert, {int(number) for number in partly.get(alert.cause, "").split()}, time_left)

    def _pass_on(self, alert: Alert, had: set[int], time_left: Deadline) -> None:
        count = len(had)
        self._tell(alert, time_left, had)
        # What is long over, and was heard, is not kept for a channel that may never come back.
        if had and alert.cleared_at and self._site.clock() - alert.cleared_at > _LONGEST_WAIT_FOR_A_CHANNEL:
            alert.told = True
        if alert.told:
            self._save([alert])
        elif len(had) > count:
            with self._site.database.write() as tx:
                bookkeeping.note_pull(tx, _PARTLY_TOLD, alert.cause, " ".join(map(str, sorted(had))))

    def _save(self, alerts: list[Alert]) -> None:
        if alerts:
            with self._site.database.write() as tx:
                for alert in alerts:
                    bookkeeping.save_alert(tx, alert)
                    bookkeeping.forget_pull(tx, _PARTLY_TOLD, alert.cause)

    def _tell(self, alert: Alert, time_left: Deadline, had: set[int]) -> None:
        has_ended = alert.cleared_at not in (None, alert.raised_at)
        title = f"gasday: {'cleared: ' * has_ended}{alert.cause.replace(':', ' ')}"
        body = f"This has cleared: {alert.message}" if has_ended else f"{alert.message}\nRunbook: {alert.kind}."
        alert.told = self._notifier.tell(title, body, has_ended, time_left, had)

    def breakdown(self, message: str | None, time_left: Deadline) -> None:
        """The tick itself failed, or with None it worked. This is kept in memory, as the database may be the cause."""
        alert, now = self._breakdown, self._site.clock()
        if message and (alert is None or alert.cleared_at):
            alert = Alert(cause=f"{WORK_FAILING}:tick", kind=WORK_FAILING, message=message, raised_at=now, told=False)
            self._had_breakdown.clear()
            _log(alert, is_new=True)
        elif alert and not message and not alert.cleared_at:
            _end(alert, now, was_heard=alert.told or bool(self._had_breakdown))
            self._had_breakdown.clear()
            _log(alert, is_new=False)
        if alert and not alert.told:
            self._tell(alert, time_left, self._had_breakdown)
        self._breakdown = alert


def _end(alert: Alert, now: datetime, was_heard: bool) -> None:
    """One that was never heard ends when it began, and so is told whole rather than as an end with no start."""
    alert.cleared_at = max(now, alert.raised_at + timedelta(seconds=1)) if was_heard else alert.raised_at
    alert.told = False


def _log(alert: Alert, is_new: bool) -> None:
    subject = alert.cause.partition(":")[2]
    day = subject if subject[:4].isdigit() and len(subject) == len("2026-01-14") else None
    (log.error if is_new else log.info)(
        "alert.raised" if is_new else "alert.cleared", kind=alert.kind, gas_day=day, message=alert.message
    )
