"""Keeping the alerts in step with their causes. News counts as told only after it was sent."""

from collections.abc import Callable, Collection, Iterable
from datetime import timedelta

from gasday.alerts import news
from gasday.alerts.cause import Cause, Incident, Topic
from gasday.alerts.channels import Notifier
from gasday.alerts.kinds import KINDS, Kind
from gasday.net.calls import Deadline
from gasday.site import Site
from gasday.store import watch
from gasday.store.tables.watch import Alert
from gasday.store.transaction import Transaction

Finder = Callable[[Transaction, Collection[Topic]], Iterable[Topic]]
"""Is given the topics of the alerts that stand, and gives each `Cause`, `Incident` and `NotOver` that it finds."""
_LONGEST_WAIT_FOR_A_CHANNEL = timedelta(days=1)


class Alerts:
    def __init__(self, site: Site) -> None:
        self._site, self._notifier = site, Notifier(site)
        self._breakdown: Alert | None = None

    def review(self, find: Finder, kinds: Collection[Kind], time_left: Deadline) -> None:
        """Raise, repeat and clear the alerts of those kinds, and tell people whatever they have not heard."""
        with self._site.database.read() as tx:
            live = {alert.cause: alert for alert in watch.live_alerts(tx) if KINDS.get(alert.kind) in kinds}
            standing = {Topic(KINDS[each.kind], each.subject) for each in live.values() if not each.cleared_at}
            found = {finding.key: finding for finding in find(tx, standing)}
            # An incident is over as soon as it is raised, so only its last alert says whether it has been told.
            incidents = [key for key, finding in found.items() if isinstance(finding, Incident)]
            known = {key: watch.last_alert(tx, key) for key in incidents} | live
        revised = [self._revise(known.get(key), found.get(key)) for key in found | known]
        changed = {alert.cause: alert for alert in revised if alert}
        self._save(changed.values())
        for alert in changed.values():
            if not alert.told:
                news.log_news(alert)
        for alert in (live | changed).values():
            if not alert.told and self._tell(alert, time_left):
                self._save([alert])

    def review_breakdown(self, cause: Cause | None, time_left: Deadline) -> None:
        """Do the same for a failure of the tick itself. It is kept in memory, as the database may be the cause."""
        if changed := self._revise(self._breakdown, cause):
            self._breakdown = changed
            news.log_news(changed)
        if self._breakdown and not self._breakdown.told:
            self._tell(self._breakdown, time_left)

    def _revise(self, alert: Alert | None, finding: Topic | None) -> Alert | None:
        """Give the alert that the finding calls for, or None if nothing changes."""
        now, stands = self._site.clock(), alert is not None and alert.cleared_at is None
        if alert and stands and (finding is None or isinstance(finding, Incident)):
            news.end(alert, now)
            return alert
        if not isinstance(finding, Cause):
            return None
        if alert and (stands or isinstance(finding, Incident)):
            remind_after = timedelta(minutes=self._site.settings.alerts.remind_minutes)
            return alert if news.renew(alert, finding, now, remind_after) else None
        return news.raised(finding, now)

    def _tell(self, alert: Alert, time_left: Deadline) -> bool:
        """Send the news to the channels that have not had it, and say whether that got any further."""
        now, before = self._site.clock(), {int(number) for number in (alert.heard_by or "").split()}
        heard = before | self._notifier.tell(news.notice(alert), time_left, passing_over=before)
        # What is long over, and was heard, is not kept for a channel that may never come back.
        is_stale = alert.cleared_at is not None and now - alert.cleared_at > _LONGEST_WAIT_FOR_A_CHANNEL
        alert.told = heard >= self._notifier.channels_for(alert.severity) or (is_stale and bool(heard))
        if not alert.told and heard == before:
            return False
        if not before:
            alert.heard_at = now
        alert.heard_by = None if alert.told else " ".join(map(str, sorted(heard)))
        return True

    def _save(self, alerts: Collection[Alert]) -> None:
        if alerts:
            with self._site.database.write() as tx:
                for alert in alerts:
                    watch.save_alert(tx, alert)
