"""Looking at the sources, and importing what is new."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from gasday.daemon.pulling import inbox
from gasday.daemon.pulling.schedule import Calendar, Poll, polls
from gasday.feeds.catalog import FEEDS
from gasday.feeds.sources.arrival import Arrival, PollResult
from gasday.feeds.sources.poll import LATEST, poll_source
from gasday.logs import log
from gasday.net.calls import Deadline, PeerError, faults_as_failures, within
from gasday.operations.importing import Receipt, import_file, log_receipt
from gasday.settlement.intake.submission import Submission
from gasday.site import Site
from gasday.store import bookkeeping, journal
from gasday.threads import side_by_side

# What has come is still taken in when a hung source has used up the time.
_SHORTEST_INTAKE = 3


@dataclass
class Pulled:
    """`more` says that files are left for another look, and `unasked` are the days that a live source still owes."""

    more: bool = False
    unasked: set[date] = field(default_factory=set)
    failed: bool = False
    refusals: dict[str, str] = field(default_factory=dict)


class Puller:
    def __init__(self, site: Site, by_hand: bool) -> None:
        self._site, self._by_hand = site, by_hand
        self.polls = polls(site, by_hand)

    def pull(self, through: date, deadline: Deadline, urgent: bool, result: Pulled) -> None:
        site = self._site
        jobs, looks, stuck = [], [], []
        with site.database.read() as tx:
            calendar = Calendar(site, tx, through, once=self._by_hand)
            for poll in self.polls:
                if poll.failures if self._by_hand else poll.is_resting(site.clock(), urgent):
                    continue
                if poll.polled and not poll.polled.finished:
                    # The last look is stuck, as on a dead mount, and another would only stick beside it.
                    stuck.append(poll)
                else:
                    seen = bookkeeping.pulled(tx, poll.name)
                    if items := calendar.items(poll, seen):
                        poll.polled = PollResult()
                        looks.append((poll, poll.polled, seen))
                        job = partial(poll_source, poll.polled, poll.name, poll.source, seen, items, deadline)
                        jobs.append(self._bounded(poll, job))
        side_by_side(site, jobs, deadline)
        result.more, intake = False, Deadline(max(deadline.left, _SHORTEST_INTAKE))
        for poll, polled, seen in (*looks, *((poll, PollResult(), {}) for poll in stuck)):
            self._take(poll, _as_it_stands(polled), seen, intake, result)
            polled.arrivals.clear()
        asked_by_day = [poll for poll in self.polls if poll.source.by_day and not poll.failures]
        result.unasked = {day for poll in asked_by_day for day in calendar.unsettled if str(day) not in poll.looked_at}

    def _bounded(self, poll: Poll, job: Callable[[], None]) -> Callable[[], None]:
        """`run` has no deadline of its own, and a look at a dead mount never ends by itself."""

        def bounded() -> None:
            with suppress(PeerError):
                within(poll.longest_look, job)

        return bounded if self._by_hand and poll.source.kind == "folder" else job

    def _take(self, poll: Poll, polled: PollResult, seen: dict[str, str], deadline: Deadline, result: Pulled) -> None:
        site = self._site
        if poll.is_inbox and polled.finished:
            inbox.tidy(site, poll, polled, seen)
        for number, arrival in enumerate(list(polled.arrivals)):
            # Each source's first arrival is taken whatever the time, since for HTTP it is today's.
            if site.stopping.is_set() or (number and not deadline.left):
                polled.more = True
                break
            try:
                with faults_as_failures("import.crashed"):
                    self._import(poll, arrival, seen.get(arrival.item), result)
            except PeerError as fault:
                polled.failures[arrival.item] = fault
                polled.arrivals.remove(arrival)
            if poll.source.kind == "http":
                poll.looked_at[arrival.item] = site.clock()
        poll.note(site, polled, site.clock())
        for item, error in polled.failures.items():
            result.failed = True
            day = item if poll.source.by_day else None
            log.warning("source.failed", source=poll.name, feed=poll.source.feed, gas_day=day or None, message=error)
        if poll.source.kind == "sftp" and not (polled.more or polled.failures):
            poll.looked_at[LATEST] = site.clock()
        result.more |= polled.more and not poll.source.by_day

    def _import(self, poll: Poll, arrival: Arrival, fingerprint: str | None, result: Pulled) -> None:
        site, feed, receipt = self._site, poll.source.feed, None
        is_new = poll.is_inbox or not arrival.repeats(fingerprint)
        # An empty reply says nothing, and must not make the last one look new when it comes again.
        is_empty = not (arrival.document or arrival.refusal)
        if fingerprint and (is_empty or f"{fingerprint} ".startswith(f"{arrival.fingerprint} ")):
            return
        with site.database.write() as tx:
            if arrival.document and is_new:
                layout = site.settings.layout(feed, poll.source)
                with tx.attempt() as take_back:
                    submission = Submission(FEEDS[feed], arrival.document, layout, sender=poll.name)
                    receipt = import_file(site, tx, submission, lambda _: site.progress())
                    # A service may answer in new bytes each time. Its first reply is kept, as it states its rows.
                    is_echo = poll.source.kind == "http" and fingerprint is not None and not receipt.changed
                    if is_echo and receipt.status == journal.LOADED:
                        take_back()
                        receipt = None
            counts = poll.is_inbox or (receipt and receipt.changed)
            noted = arrival.fingerprint if counts else arrival.beside(fingerprint)
            bookkeeping.note_pull(tx, poll.name, arrival.item, noted)
        reason = _reason(receipt) if receipt else arrival.refusal
        if receipt:
            log_receipt(receipt, poll.name)
        elif reason:
            log.error("import.refused", feed=feed, source=poll.name, message=reason)
        if reason:
            result.refusals[poll.name] = reason.splitlines()[0]
        if poll.is_inbox:
            result.failed |= not inbox.put_away(site, poll, arrival.item, arrival.stamp, reason)
        site.progress()


def _as_it_stands(polled: PollResult) -> PollResult:
    """A copy that a look which is still running cannot change."""
    timed_out = {} if polled.finished else {"": PeerError("it did not answer in the time left")}
    return PollResult(list(polled.arrivals), polled.failures | timed_out, polled.more, not timed_out)


def _reason(receipt: Receipt) -> str | None:
    if receipt.status == journal.LOADED:
        return None
    outcome = "No row was loaded." if receipt.status == journal.REFUSED else "The other rows were loaded."
    faults = [fault.message for fault in receipt.findings.all_faults()]
    if " --" in faults[0]:
        faults[0] += f" (in the configuration, as a setting of [feeds.{receipt.feed}] or of the source)"
    return "\n".join([*faults, outcome])
