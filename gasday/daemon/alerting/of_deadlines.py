"""Causes for alarm about the deadline. An ESCO's copy has none."""

from collections.abc import Iterator
from datetime import date

from gasday.alerts.cause import Cause, Incident, NotOver, Topic
from gasday.alerts.kinds import DEADLINE_MISSED, REPORT_UNCONFIRMED
from gasday.daemon.alerting.scene import Scene
from gasday.reports import dti
from gasday.site import WARN_BEFORE_DEADLINE
from gasday.store import days, journal, outbox
from gasday.store.tables.outbox import WAIVED, Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import deadline
from gasday.wording import eastern


def causes(scene: Scene) -> Iterator[Topic]:
    destinations, begun = scene.site.settings.destinations, journal.begun_at(scene.tx)
    if begun is None:
        return
    watched = [
        day
        for day in scene.watched_days(REPORT_UNCONFIRMED, DEADLINE_MISSED)
        # History that is loaded at go-live was never ours to send on time.
        if begun <= deadline(day) <= scene.now + WARN_BEFORE_DEADLINE and not dti.is_in_shadow(destinations, day)
    ]
    copies = dti.due_copies(scene.tx, destinations, min(watched), max(watched)) if watched else {}
    for day in watched:
        yield from _of_day(scene, day, _owed_by_the_deadline(scene.tx, day, copies.get(day, [])))


def _of_day(scene: Scene, day: date, copies: list[Delivery]) -> Iterator[Topic]:
    due = deadline(day)
    if last := dti.last_to_be_done(copies):
        # When a waived report went by hand is not known, so it is not called late.
        if last.confirmed_at and last.confirmed_at > due:
            message = f"the report for {day} was confirmed late, at {eastern(last.confirmed_at)}"
            yield Incident(DEADLINE_MISSED, str(day), message)
        return
    if copies:
        why = "; ".join(f"{copy.destination}: {copy.error or 'not tried yet'}" for copy in copies if copy.is_open)
    elif days.state(scene.tx, day) is None:
        why = "it is not built"
    elif outbox.latest_report(scene.tx, day):
        why = "it has no destination"
    else:
        return
    message = f"the report for {day}, due at {eastern(due)}, is not confirmed ({why})"
    if scene.now <= due:
        yield Cause(REPORT_UNCONFIRMED, str(day), message)
    else:
        yield Cause(DEADLINE_MISSED, str(day), message)
        yield NotOver(REPORT_UNCONFIRMED, str(day))


def _owed_by_the_deadline(tx: Transaction, day: date, copies: list[Delivery]) -> list[Delivery]:
    """Leave out a destination that was added since: its first copy is a later correction, or an operator's resend."""
    queued = [copy for copy in copies if not _began_with_a_resend(copy)]
    owed = {copy.destination for copy in queued if copy.revision == 1}
    if any(copy.destination not in owed for copy in copies):
        in_time = {report.revision for report in outbox.revisions_of(tx, day) if report.built_at <= deadline(day)}
        owed |= {copy.destination for copy in queued if copy.revision in in_time}
    return [copy for copy in copies if copy.destination in owed] or copies


def _began_with_a_resend(copy: Delivery) -> bool:
    return copy.copy_number == 1 and copy.operator is not None and copy.state != WAIVED
