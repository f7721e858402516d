"""Polling the sources, and importing what is new."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from gasday.daemon.mode import Mode
from gasday.daemon.pulling import inbox, intake
from gasday.daemon.pulling.polling import Poll, poll_due_sources
from gasday.daemon.pulling.watched import WatchedSource, watched_sources
from gasday.feeds.sources.arrival import LATEST, WHOLE_SOURCE, Arrival
from gasday.logs import log, scrub
from gasday.net.calls import Deadline, PeerError, faults_as_failures
from gasday.operations.importing import log_receipt
from gasday.site import Site
from gasday.store import days

# What has come is still taken in when a hung source has used up the time.
_SHORTEST_INTAKE_SECONDS = 3


class Refusal(NamedTuple):
    """A file or a reply of which some or all was not loaded."""

    source: str
    item: str
    reason: str


@dataclass
class PullSummary:
    """`unasked_days` are the unsettled days that a working source has yet to be asked for."""

    has_files_left: bool = False
    unasked_days: set[date] = field(default_factory=set)
    has_failures: bool = False
    refusals: list[Refusal] = field(default_factory=list)


class Puller:
    def __init__(self, site: Site, mode: Mode) -> None:
        self._site, self._mode = site, mode
        self.sources = watched_sources(site, mode)
        self._recorded_errors: dict[str, str | None] = {}

    def pull(self, today: date, time_left: Deadline, is_urgent: bool, summary: PullSummary) -> None:
        """Poll each source that is due once, import what came, and add the outcome to `summary`."""
        ready = [watched for watched in self.sources if self._is_ready(watched, is_urgent)]
        polls = poll_due_sources(self._site, ready, today, self._mode, time_left)
        intake_time = Deadline(max(time_left.left, _SHORTEST_INTAKE_SECONDS))
        for poll in polls:
            self._import_arrivals(poll, intake_time, summary)
            self._note_outcome(poll, summary)
        summary.has_files_left = any(poll.result.more and not poll.watched.source.by_day for poll in polls)
        summary.unasked_days = self._unasked_days(today)
        self._record_health([poll.watched for poll in polls if not poll.watched.is_inbox])

    def _record_health(self, polled: list[WatchedSource]) -> None:
        """Keep each source's health in the ledger, for `status` and the dashboard. Only a change is written."""
        errors = {watched.name: scrub(watched.error) if watched.error else None for watched in polled}
        if not errors.items() <= self._recorded_errors.items():
            # Most runs have no news of a source, and need not load these tables.
            from gasday.store import watch

            with self._site.database.write() as tx:
                watch.note_source_health(tx, errors, self._site.clock())
            self._recorded_errors |= errors

    def _is_ready(self, watched: WatchedSource, is_urgent: bool) -> bool:
        if self._mode is Mode.BY_HAND:
            return watched.failures == 0
        return not watched.is_resting(self._site.clock(), is_urgent)

    def _unasked_days(self, today: date) -> set[date]:
        by_day = [watched for watched in self.sources if watched.source.by_day and not watched.failures]
        if not by_day:
            return set()
        with self._site.database.read() as tx:
            unsettled = days.unsettled(tx, self._site.settings.first_day, today)
        return {day for watched in by_day for day in unsettled if str(day) not in watched.polled_at}

    def _import_arrivals(self, poll: Poll, time_left: Deadline, summary: PullSummary) -> None:
        site, watched, polled = self._site, poll.watched, poll.result
        if watched.is_inbox and polled.finished:
            inbox.tidy(site, poll)
        for number, arrival in enumerate(list(polled.arrivals)):
            # Each source's first arrival is taken whatever the time, since for HTTP it is today's.
            is_out_of_time = number > 0 and not time_left.left
            if is_out_of_time or site.stopping.is_set():
                polled.more = True
                return
            try:
                with faults_as_failures("import.crashed"):
                    self._import(watched, arrival, poll.seen.get(arrival.item), summary)
            except PeerError as fault:
                polled.failures[arrival.item] = fault
                polled.arrivals.remove(arrival)
            if watched.source.transport.fetch:
                watched.polled_at[arrival.item] = site.clock()

    def _import(
        self, watched: WatchedSource, arrival: Arrival, last_fingerprint: str | None, summary: PullSummary
    ) -> None:
        site = self._site
        if not intake.is_news(arrival, last_fingerprint):
            return
        with site.database.write() as tx:
            receipt, refusal = intake.take(site, tx, watched, arrival, last_fingerprint)
        if receipt:
            log_receipt(receipt, watched.name)
        elif refusal:
            log.error("import.refused", feed=watched.source.feed, source=watched.name, message=refusal)
        if refusal:
            summary.refusals.append(Refusal(watched.name, arrival.item, refusal.partition("\n")[0]))
        if watched.is_inbox and not inbox.put_away(site, watched, arrival.item, arrival.stamp, refusal):
            summary.has_failures = True
        site.progress()

    def _note_outcome(self, poll: Poll, summary: PullSummary) -> None:
        watched, polled, source = poll.watched, poll.result, poll.watched.source
        watched.note_poll(self._site, polled)
        for item, error in polled.failures.items():
            summary.has_failures = True
            day = item if source.by_day and item != WHOLE_SOURCE else None
            log.warning("source.failed", source=watched.name, feed=source.feed, gas_day=day, message=error)
        is_remote_folder = source.url and source.transport.open_folder
        if is_remote_folder and not (polled.more or polled.failures):
            watched.polled_at[LATEST] = self._site.clock()
