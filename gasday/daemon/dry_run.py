"""What `run` would do. The sources are polled, and the rest is done in a transaction that is rolled back."""

from collections.abc import Iterator
from datetime import date

from gasday.daemon.delivery import offers
from gasday.daemon.mode import Mode
from gasday.daemon.pulling import intake
from gasday.daemon.pulling.polling import Poll, poll_due_sources
from gasday.daemon.pulling.watched import watched_sources
from gasday.feeds.sources.arrival import WHOLE_SOURCE
from gasday.net.calls import Deadline
from gasday.operations import queue_forecast, queue_usage
from gasday.operations.giving_way import for_a_dry_run
from gasday.operations.preview import figure_changes
from gasday.operations.settle import settle_day
from gasday.reports.tables import Row
from gasday.settlement.day import work_out
from gasday.settlement.inputs import Inputs
from gasday.settlement.versions import Settled
from gasday.site import Site
from gasday.store import days, outbox
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.words import ESTIMATED, HELD

COLUMNS = ("action", "gas_day", "what", "before", "after", "note")
_POLLING_SECONDS = 600
# The daemon cannot build a report while the write lock is held, so what does not fit in this time is only listed.
_LOCK_SECONDS = 10
_NOT_TRIED = "not worked out, so as not to keep the daemon waiting"


def _row(
    action: str, what: str, day: date | None = None, before: object = None, after: object = None, note: object = None
) -> Row:
    return {"action": action, "gas_day": day, "what": what, "before": before, "after": after, "note": note}


class DryRun:
    """`is_clean` says, once the rows are made, that no source failed and no file would be refused."""

    def __init__(self, site: Site, through: date, keep_cutoff: bool) -> None:
        self._site, self._through, self._keep_cutoff = site, through, keep_cutoff
        self._not_tried: list[date] = []
        self.is_clean = True

    def rows(self) -> list[Row]:
        site = self._site
        sources = watched_sources(site, Mode.BY_HAND)
        polls = poll_due_sources(site, sources, self._through, Mode.BY_HAND, Deadline(_POLLING_SECONDS))
        with for_a_dry_run(site) as tx:
            time_left = Deadline(_LOCK_SECONDS)
            offers.welcome(site, tx, self._through)
            rows = [row for poll in polls for row in self._import(tx, poll, time_left)]
            rows += self._settle(tx, time_left)
            rows += self._send(tx, time_left)
        return rows

    def _import(self, tx: Transaction, poll: Poll, time_left: Deadline) -> Iterator[Row]:
        watched = poll.watched
        for item, error in poll.result.failures.items():
            # `run` makes an inbox folder that has gone.
            if not (watched.is_inbox and item == WHOLE_SOURCE):
                self.is_clean = False
                yield _row("fail", f"{watched.name} {item}".strip(), note=str(error))
        for arrival in poll.result.arrivals:
            what, last = f"{watched.name} {arrival.item}", poll.seen.get(arrival.item)
            if not intake.is_news(arrival, last):
                continue
            if not time_left.left:
                yield _row("import", what, note=_NOT_TRIED)
                continue
            receipt, refusal = intake.take(self._site, tx, watched, arrival, last)
            if receipt and (receipt.changed or not refusal):
                yield _row("import", what, note=f"{receipt.feed}: {receipt.rows} rows, {receipt.changed} changed")
            if refusal:
                self.is_clean = False
                yield _row("refuse", what, note=refusal.partition("\n")[0])
        if poll.result.more:
            yield _row("import", watched.name, note="it has more than one poll takes, and the rest is not shown")

    def _settle(self, tx: Transaction, time_left: Deadline) -> Iterator[Row]:
        site, inputs = self._site, Inputs(View(tx))
        owed = days.owed(tx)
        for day in sorted({*owed, *days.unsettled(tx, site.settings.first_day, self._through)}):
            may_wait = self._keep_cutoff and day not in owed and site.clock() < site.cutoff(day)
            if not time_left.left:
                self._not_tried.append(day)
                yield _row("restate" if day in owed else "settle", "every account", day, note=_NOT_TRIED)
            elif may_wait and (lacks := work_out(inputs, day).lacks()):
                yield _row("wait", "for the cut-off", day, note=f"it lacks {', '.join(lacks)}")
            else:
                settled = settle_day(site, inputs, day).settled
                yield from _restated(settled) if day in owed else [_settled(settled)]

    def _send(self, tx: Transaction, time_left: Deadline) -> Iterator[Row]:
        destinations = self._site.settings.destinations
        for day, wanting in sorted(queue_usage.days_to_offer(self._site, tx).items()):
            if time_left.left:
                queue_usage.queue_usage(self._site, tx, day, wanting)
            else:
                yield from (_row("may send", name, day, note=_NOT_TRIED) for name in wanting)
        yield from self._forecast(tx, time_left)
        waiting = outbox.waiting(tx, destinations)
        newest = {(copy.destination, copy.gas_day): copy for copy in waiting}
        for copy in waiting:
            is_superseded = copy.rejection and copy is not newest[copy.destination, copy.gas_day]
            action = "supersede" if is_superseded else "send"
            yield _row(action, copy.destination, copy.gas_day, after=f"revision {copy.revision}", note=copy.filename)
        for day in self._not_tried:
            takers = [name for name, each in destinations.items() if each.follows_settling(day)]
            yield from (_row("may send", name, day, note=_NOT_TRIED) for name in takers)

    def _forecast(self, tx: Transaction, time_left: Deadline) -> Iterator[Row]:
        site, day = self._site, queue_forecast.day_to_forecast(self._site)
        wanting = queue_forecast.owed(site, tx, day)
        if wanting and time_left.left:
            for file in queue_forecast.make_files(tx, day, wanting):
                queue_forecast.queue_forecast(site, tx, file)
                outbox.supersede_forecasts_before(tx, file.destination, day, site.clock())
        else:
            yield from (_row("may send", name, day, note=_NOT_TRIED) for name in wanting)


def _settled(settled: Settled) -> Row:
    bases = [figures.basis for figures in settled.day.figures.values()]
    note = f"{bases.count(ESTIMATED)} estimated, {bases.count(HELD)} held"
    return _row("settle", f"{len(bases)} account(s)", settled.day.gas_day, note=note)


def _restated(settled: Settled) -> Iterator[Row]:
    for account, figure, before, after, note in figure_changes(settled):
        yield _row("restate", f"{account} {figure}", settled.day.gas_day, before or None, after or None, note)
