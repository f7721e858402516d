"""The state of today's report, which `status`, the dashboard and the metrics all show."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

from gasday.feeds.catalog import DAILY_FEEDS, FEEDS
from gasday.reports import dti
from gasday.reports.forgotten import forgotten_revisions
from gasday.settings.site import Settings
from gasday.settlement.day import work_out
from gasday.settlement.inputs import Inputs
from gasday.settlement.rates_ahead import Lapse, expiring_rates
from gasday.store import days, journal, outbox, questions, watch
from gasday.store.disk import is_disk_full
from gasday.store.journal import View
from gasday.store.lock_holder import Holder, lock_holder
from gasday.store.tables.outbox import Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import DAY, after_close, deadline, last_closed
from gasday.tariff.words import ESTIMATED, HELD

DAEMON = "daemon"
ALIVE, SILENT, STOPPED, NEVER_STARTED = "alive", "silent", "stopped", "never started"
_SHORTEST_SILENCE = timedelta(minutes=10)


class FeedState(NamedTuple):
    feed: str
    for_the_day: str
    last_import: datetime | None = None
    status: str | None = None
    file: str | None = None


class SourceState(NamedTuple):
    source: str
    feed: str
    health: str
    since: datetime | None = None
    error: str | None = None


class Lack(NamedTuple):
    """An account's day that is held, or whose cashout is pending."""

    gas_day: date
    account: str
    lacks: str

    def __str__(self) -> str:
        return f"{self.account} on {self.gas_day}, for want of {self.lacks}"


@dataclass
class Today:
    """`held`, `pending` and `undelivered` cover every day; `estimated` and `lacks` cover this one."""

    now: datetime
    gas_day: date
    cutoff: datetime
    deadline: datetime
    has_points: bool
    has_destination: bool
    is_in_shadow: bool
    settled: bool
    lacks: dict[str, str]
    revision: int | None
    done_with: Delivery | None
    """The copy with which every destination that has a deadline had had the report."""
    feeds: list[FeedState]
    sources: list[SourceState]
    undelivered: list[Delivery]
    courtesy_destinations: set[str]
    unsettled_days: list[date]
    owed_days: list[date]
    forgotten: dict[date, int]
    expiring_rates: list[Lapse]
    exceptions: dict[str, int]
    alerts: list[str]
    daemon: str
    daemon_seen_at: datetime | None
    lock_holder: Holder | None
    is_disk_full: bool
    estimated: list[str] = field(default_factory=list)
    held: list[Lack] = field(default_factory=list)
    pending: list[Lack] = field(default_factory=list)

    @property
    def confirmed_at(self) -> datetime | None:
        return self.done_with.done_at if self.done_with else None


def longest_silence(settings: Settings) -> timedelta:
    """Give the time without a sign of life after which the daemon counts as dead."""
    return max(_SHORTEST_SILENCE, timedelta(seconds=3 * settings.schedule.tick_seconds))


def today(tx: Transaction, settings: Settings, now: datetime) -> Today:
    """Gather the state of the last gas day that has closed."""
    day, inputs, destinations = max(last_closed(now), settings.first_day), Inputs(View(tx)), settings.destinations
    settled, report, pulse = days.state(tx, day), outbox.latest_report(tx, day), watch.pulse(tx, DAEMON)
    lacks = dict.fromkeys(settled.lacks.split(), "incomplete") if settled else work_out(inputs, day).lacks()
    if pulse is None:
        daemon = NEVER_STARTED
    elif pulse.detail == STOPPED:
        daemon = STOPPED
    else:
        daemon = SILENT if now - pulse.at > longest_silence(settings) else ALIVE
    state = Today(
        now=now,
        gas_day=day,
        cutoff=after_close(day, settings.schedule.cutoff),
        deadline=deadline(day),
        has_points=bool(days.figures(tx, day, day)) if settled else "service_points" not in lacks,
        has_destination=any(destination.has_deadline for destination in destinations.values()),
        is_in_shadow=dti.is_in_shadow(destinations, day),
        settled=settled is not None,
        lacks=lacks,
        revision=report.revision if report else None,
        done_with=dti.last_to_be_done(dti.due_copies(tx, destinations, day, day).get(day, [])),
        feeds=_feeds(tx, lacks),
        sources=_sources(tx, settings),
        undelivered=outbox.waiting(tx, destinations),
        courtesy_destinations={name for name, destination in destinations.items() if not destination.has_deadline},
        unsettled_days=days.unsettled(tx, settings.first_day, day - DAY),
        owed_days=days.owed(tx),
        forgotten=forgotten_revisions(tx, settings),
        expiring_rates=expiring_rates(inputs, day),
        exceptions=questions.open_counts(tx),
        alerts=[f"{alert.kind} {alert.subject}" for alert in watch.live_alerts(tx) if not alert.cleared_at],
        daemon=daemon,
        daemon_seen_at=pulse.at if pulse else None,
        lock_holder=lock_holder(tx.connection),
        is_disk_full=is_disk_full(tx),
    )
    _add_accounts(tx, state)
    return state


def _feeds(tx: Transaction, lacks: dict[str, str]) -> list[FeedState]:
    newest = {row.feed: (row, entry) for row, entry in journal.newest_imports(tx)}
    found = []
    for feed in FEEDS:
        if feed in newest:
            row, entry = newest[feed]
            for_the_day = lacks.get(feed, "in" if feed in DAILY_FEEDS else "")
            found.append(FeedState(feed, for_the_day, entry.at, row.status, row.origin))
        elif feed in lacks or feed in DAILY_FEEDS:
            found.append(FeedState(feed, lacks.get(feed, "")))
    return found


def _sources(tx: Transaction, settings: Settings) -> list[SourceState]:
    known, found = watch.source_health(tx), []
    for name, source in settings.sources.items():
        if health := known.get(name):
            found.append(
                SourceState(name, source.feed, "failing" if health.error else "working", health.since, health.error)
            )
        else:
            found.append(SourceState(name, source.feed, "not polled yet"))
    return found


def _add_accounts(tx: Transaction, state: Today) -> None:
    for day in sorted({state.gas_day, *days.held_or_pending(tx)}, reverse=True):
        for figures in (stored.figures for stored in days.figures(tx, day, day)):
            if figures.basis == HELD:
                state.held.append(Lack(day, figures.account, figures.lacks))
            elif figures.pending:
                state.pending.append(Lack(day, figures.account, figures.lacks))
            if figures.basis == ESTIMATED and day == state.gas_day:
                state.estimated.append(figures.account)
