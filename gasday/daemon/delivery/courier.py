"""Sending the outbox. Each copy goes under one key until it is confirmed, superseded or waived."""

from dataclasses import dataclass, field
from datetime import date
from functools import partial

from gasday.daemon.delivery import outcomes, retries
from gasday.daemon.delivery.outcomes import Confirmation
from gasday.daemon.mode import Mode
from gasday.daemon.turns import DELIVER, turn
from gasday.net import transports
from gasday.net.calls import Deadline, PeerError, faults_as_failures
from gasday.net.parcel import Parcel
from gasday.operations.revision_numbers import note_sending
from gasday.reports.copies import NAMING
from gasday.site import Site
from gasday.store import outbox
from gasday.store.tables.outbox import Delivery
from gasday.threads import side_by_side

_SHORTEST_CALL_SECONDS = 0.5


@dataclass
class Round:
    """One pass of the work. No destination is tried twice in it for a day that has `failed`."""

    today: date
    failed: set[tuple[str, date]] = field(default_factory=set)


class Courier:
    def __init__(self, site: Site, mode: Mode) -> None:
        self._site, self._mode = site, mode
        # Confirmations that the ledger could not take, as on a full disk. Without them each tick would mail again.
        self._unrecorded: dict[tuple[str, str], Confirmation] = {}

    def deliver(
        self, this_round: Round, time_left: Deadline, only_day: date | None = None, only_to: str | None = None
    ) -> bool:
        """Send what waits, or only one day's or one destination's. Say whether any copy may have been waiting."""
        site = self._site
        with turn(site, DELIVER, self._mode) as is_ours:
            if not is_ours:
                return True
            with site.database.read() as tx:
                waiting = outbox.waiting(tx, site.settings.destinations)
            jobs = [
                partial(self._send_queue, queue, only_day, this_round, time_left)
                for name, queue in retries.queues(waiting, this_round.today).items()
                if only_to in (None, name)
            ]
            side_by_side(site, jobs, time_left)
        return bool(waiting)

    def _send_queue(self, queue: retries.Queue, only_day: date | None, this_round: Round, time_left: Deadline) -> None:
        for place, day_copies in enumerate(queue):
            newest = day_copies[-1]
            # Only the newest copy's rest counts, so a new revision is tried at once.
            is_resting = self._mode is Mode.DAEMON and retries.is_resting(newest, self._site.clock())
            has_failed = (newest.destination, newest.gas_day) in this_round.failed
            if only_day in (None, newest.gas_day) and not (is_resting or has_failed):
                other_days = [copy for copies in queue[place + 1 :] for copy in copies]
                self._send_day(day_copies, other_days, this_round, time_left)

    def _send_day(
        self, day_copies: list[Delivery], other_days: list[Delivery], this_round: Round, time_left: Deadline
    ) -> None:
        """Send one day's revisions in order. One that is rejected does not hold a newer one back."""
        site = self._site
        for place, copy in enumerate(day_copies):
            newer = day_copies[place + 1 :]
            if time_left.left < _SHORTEST_CALL_SECONDS or site.stopping.is_set():
                return
            if newer and copy.rejection:
                outcomes.supersede_before(site, newer[0])
                continue
            try:
                self._hand_over(copy, time_left)
            except PeerError as error:
                if newer and retries.must_give_way(site, copy, error):
                    outcomes.note_failure(site, copy, error, held_up=[])
                    # It is dropped first, so that it can never arrive after the newer one.
                    outcomes.supersede_before(site, newer[0])
                    continue
                # A destination that is down is down for the rest of its queue too.
                held_up = [*newer, *other_days] if error.transient else newer
                this_round.failed.update((each.destination, each.gas_day) for each in (copy, *held_up))
                outcomes.note_failure(site, copy, error, held_up)
                return

    def _hand_over(self, copy: Delivery, time_left: Deadline) -> None:
        site, which = self._site, (copy.destination, copy.key)
        if which not in self._unrecorded:
            with site.database.read() as tx:
                stored = outbox.refreshed(tx, copy)
                # An operator may have waived or resent it while the copies ahead of it went.
                if stored is None or not stored.is_open:
                    return
                note_sending(site, tx, copy)
            destination = site.settings.destinations[copy.destination]
            with faults_as_failures("delivery.crashed"):
                receipt = transports.send(destination, _parcel(copy), min(destination.timeout_seconds, time_left.left))
            self._unrecorded[which] = Confirmation(site.clock(), receipt)
        outcomes.note_confirmation(site, copy, self._unrecorded[which])
        del self._unrecorded[which]


def _parcel(copy: Delivery) -> Parcel:
    subject = f"{NAMING[copy.content].title} for gas day {copy.gas_day}, revision {copy.revision}"
    return Parcel(body=copy.body, key=copy.key, filename=copy.filename, subject=subject)
