"""Causes for alarm at the sources and the destinations."""

from collections.abc import Iterator

from gasday.alerts.cause import Cause, Incident, NotOver, Topic
from gasday.alerts.kinds import DELIVERY_FAILING, FILE_REFUSED, REPORT_REJECTED, SOURCE_FAILING
from gasday.daemon.alerting.scene import EARLIER, Scene
from gasday.daemon.pulling.puller import Refusal
from gasday.feeds.sources.arrival import LATEST, WHOLE_SOURCE
from gasday.store import outbox
from gasday.store.tables.outbox import Delivery
from gasday.wording import first_few

_FAILURES_TO_ALARM = 3


def causes(scene: Scene) -> Iterator[Topic]:
    yield from _of_sources(scene)
    yield from _of_refusals(scene)
    waiting: dict[str, list[Delivery]] = {}
    for copy in outbox.waiting(scene.tx, scene.site.settings.destinations):
        waiting.setdefault(copy.destination, []).append(copy)
    for name, copies in waiting.items():
        yield from _of_destination(scene, name, copies)


def _of_sources(scene: Scene) -> Iterator[Topic]:
    for watched in scene.worker.puller.sources:
        if watched.failures >= _FAILURES_TO_ALARM:
            # An alert about an old day or one bad file must not hide an outage, which is told again each gas day.
            is_outage = not watched.failed_items.isdisjoint({WHOLE_SOURCE, LATEST, str(scene.today)})
            message = f"the source {watched.name} keeps failing: {watched.error}"
            yield Cause(SOURCE_FAILING, watched.name, message, covers=[str(scene.today) if is_outage else EARLIER])
        elif not watched.has_answered:
            yield NotOver(SOURCE_FAILING, watched.name)


def _of_refusals(scene: Scene) -> Iterator[Topic]:
    by_source: dict[str, list[Refusal]] = {}
    for refusal in scene.summary.pull.refusals:
        by_source.setdefault(refusal.source, []).append(refusal)
    for name, refusals in by_source.items():
        reasons = first_few([refusal.reason for refusal in refusals], "; ")
        message = f"data from {name} was refused or set aside: {reasons}"
        yield Incident(FILE_REFUSED, f"{name}@{scene.today}", message, covers=[refusal.item for refusal in refusals])


def _of_destination(scene: Scene, name: str, copies: list[Delivery]) -> Iterator[Topic]:
    if rejected := [copy for copy in copies if copy.rejection]:
        which = first_few([f"{copy.gas_day} revision {copy.revision}" for copy in reversed(rejected)])
        yield Cause(
            REPORT_REJECTED,
            name,
            f"{name} rejected {which}: {rejected[-1].rejection}",
            covers=[copy.key for copy in rejected],
            can_wait=not scene.site.settings.destinations[name].has_deadline,
        )
    failing = [copy for copy in copies if copy.error and copy.error != copy.rejection]
    if lasting := [copy for copy in failing if copy.attempts >= _FAILURES_TO_ALARM]:
        newest = lasting[-1]
        message = f"the destination {name} keeps failing, most lately for {newest.gas_day}: {newest.error}"
        yield Cause(DELIVERY_FAILING, name, message, covers=[str(newest.gas_day)])
    elif failing:
        yield NotOver(DELIVERY_FAILING, name)
