"""What the causes for alarm are looked for in."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from gasday.alerts.cause import Topic
from gasday.alerts.kinds import Kind
from gasday.daemon.work import RunSummary, Worker
from gasday.site import Site
from gasday.store.transaction import Transaction
from gasday.tariff import calendar

EARLIER = "earlier"
"""The subject of an alert that stands for all the days that are no longer recent."""


@dataclass
class Scene:
    """The site at one moment, with the tick's work and the topics of the alerts that stand."""

    site: Site
    tx: Transaction
    now: datetime
    worker: Worker
    summary: RunSummary
    standing: Collection[Topic]

    @property
    def today(self) -> date:
        return calendar.last_closed(self.now)

    def stands(self, kind: Kind, subject: object) -> bool:
        return Topic(kind, str(subject)) in self.standing

    def watched_days(self, *kinds: Kind) -> list[date]:
        """Give the recent gas days, and any other that has an alert of those kinds."""
        settings = self.site.settings
        oldest_recent = max(settings.first_day, self.today - timedelta(settings.schedule.recent_days - 1))
        subjects = {topic.subject for topic in self.standing if topic.kind in kinds} - {EARLIER}
        watched = {*calendar.days(oldest_recent, self.today), *map(date.fromisoformat, subjects)}
        return sorted(day for day in watched if day >= settings.first_day)
