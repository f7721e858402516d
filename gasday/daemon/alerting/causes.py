"""Finding every cause for alarm that stands now."""

from collections.abc import Iterator
from datetime import date

from gasday.alerts.cause import Cause, Topic
from gasday.alerts.kinds import EXCEPTION_WAITING, FORECAST_HELD, LEDGER_BEHIND, RATE_EXPIRING, WORK_FAILING
from gasday.daemon.alerting import of_days, of_deadlines, of_peers
from gasday.daemon.alerting.scene import Scene
from gasday.operations import queue_forecast
from gasday.reports import forgotten
from gasday.reports.status.verdict import QUESTIONS_FOR_A_PERSON
from gasday.settlement.inputs import Inputs
from gasday.settlement.rates_ahead import Lapse, expiring_rates
from gasday.store import journal, questions
from gasday.store.journal import View
from gasday.wording import first_few


class CauseFinder:
    """Looks for the causes on each tick. It remembers what is slow to find and seldom changes."""

    def __init__(self) -> None:
        self._lapses: list[Lapse] = []
        self._lapses_as_of: tuple[date, int] | None = None
        self._ledger_is_whole_on: date | None = None

    def find(self, scene: Scene) -> Iterator[Topic]:
        yield from of_days.causes(scene)
        yield from of_deadlines.causes(scene)
        yield from of_peers.causes(scene)
        yield from _of_questions(scene)
        yield from _of_forecasts(scene)
        yield from self._of_rates(scene)
        yield from self._of_a_restore(scene)
        if failed := [str(day) for day in scene.summary.failed_days]:
            message = f"a fault in gasday keeps {first_few(failed)} from settling; see the log"
            yield Cause(WORK_FAILING, "settle", message, covers=failed)

    def _of_rates(self, scene: Scene) -> Iterator[Cause]:
        as_of = scene.today, journal.newest_entry(scene.tx)
        if as_of != self._lapses_as_of:
            first = max(scene.today, scene.site.settings.first_day)
            self._lapses, self._lapses_as_of = expiring_rates(Inputs(View(scene.tx)), first), as_of
        for lapse in self._lapses:
            yield Cause(RATE_EXPIRING, lapse.name, f"{lapse.in_words()}. Import its next value")

    def _of_a_restore(self, scene: Scene) -> Iterator[Cause]:
        if self._ledger_is_whole_on == scene.today:
            return
        if lost := forgotten.forgotten_revisions(scene.tx, scene.site.settings):
            yield Cause(LEDGER_BEHIND, "reports", forgotten.in_words(lost), covers=[str(day) for day in lost])
        else:
            self._ledger_is_whole_on = scene.today


def _of_forecasts(scene: Scene) -> Iterator[Cause]:
    day = queue_forecast.day_to_forecast(scene.site)
    if names := queue_forecast.sent_without_weather(scene.site, scene.tx, day):
        message = f"the forecast of {day} for {first_few(names)} has no weather; import weather_forecast for it"
        yield Cause(FORECAST_HELD, str(day), message, covers=names)


def _of_questions(scene: Scene) -> Iterator[Cause]:
    for kind in questions.open_counts(scene.tx):
        if kind in QUESTIONS_FOR_A_PERSON:
            waiting = questions.listed(scene.tx, [kind])
            message = f"{len(waiting)} {kind} exception(s) wait: {waiting[-1].message}"
            yield Cause(EXCEPTION_WAITING, kind, message, covers=[str(question.id) for question in waiting])
