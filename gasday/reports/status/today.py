"""Whether today is safe: the state that `status`, the dashboard and the metrics all show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

from gasday.feeds.catalog import DAILY_FEEDS, FEEDS
from gasday.settings.site import Settings
from gasday.settlement import kinds
from gasday.settlement.day import work_out
from gasday.settlement.inputs import Inputs
from gasday.store import bookkeeping, days, journal, outbox, questions
from gasday.store.journal import View
from gasday.store.tables.outbox import Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import HOUR, after_close, deadline, last_closed
from gasday.tariff.words import ESTIMATED, HELD
from gasday.wording import first_few

DAEMON, STOPPED = "daemon", "stopped"
WARN_BEFORE_CUTOFF, WARN_BEFORE_DEADLINE = HOUR, timedelta(minutes=30)
_SHORTEST_SILENCE = timedelta(minutes=10)


class FeedState(NamedTuple):
    feed: str
    for_the_day: str
    last_import: datetime | None
    status: str | None
    file: str | None


class Problem(NamedTuple):
    what: str
    next_step: str


@dataclass
class Today:
    """`held`, `pending` and `undelivered` cover every day; `estimated` covers this one."""

    now: datetime
    gas_day: date
    cutoff: datetime
    deadline: datetime
    settled: bool = False
    revision: int | None = None
    confirmed_at: datetime | None = None
    feeds: list[FeedState] = field(default_factory=list)
    estimated: list[str] = field(default_factory=list)
    held: list[str] = field(default_factory=list)
    pending: list[str] = field(default_factory=list)
    undelivered: list[str] = field(default_factory=list)
    exceptions: dict[str, int] = field(default_factory=dict)
    alerts: list[str] = field(default_factory=list)
    daemon: str = "never started"
    daemon_seen_at: datetime | None = None
    problems: list[Problem] = field(default_factory=list)

    @property
    def next_step(self) -> str:
        if self.problems:
            return self.problems[0].next_step
        if self.exceptions:
            return "nothing is urgent; read the warnings with `gasday exceptions`"
        return "nothing" if self.settled else "nothing: the report goes out when the inputs are in, or at the cut-off"


def longest_silence(settings: Settings) -> timedelta:
    """After this long without a sign of life, the daemon counts as dead."""
    return max(_SHORTEST_SILENCE, timedelta(seconds=3 * settings.schedule.tick_seconds))


def confirmed_at(deliveries: Sequence[Delivery]) -> datetime | None:
    """When the last of a day's destinations first confirmed a revision, if all have."""
    first: dict[str, datetime | None] = {}
    for delivery in deliveries:
        first[delivery.destination] = first.get(delivery.destination) or delivery.confirmed_at
    return max(filter(None, first.values())) if first and all(first.values()) else None


def live_deliveries(tx: Transaction, settings: Settings, first: date, last: date) -> dict[date, list[Delivery]]:
    """By day, leaving out those that wait for a destination which has been removed."""
    found: dict[date, list[Delivery]] = {}
    for delivery in outbox.deliveries(tx, first, last):
        if delivery.confirmed_at or delivery.destination in settings.destinations:
            found.setdefault(delivery.gas_day, []).append(delivery)
    return found


def today(tx: Transaction, settings: Settings, now: datetime) -> Today:
    day = max(last_closed(now), settings.first_day)
    state = Today(now, day, after_close(day, settings.schedule.cutoff), deadline(day))
    settled, inputs = days.state(tx, day), Inputs(View(tx))
    awaited = dict.fromkeys(settled.lacks.split(), "incomplete") if settled else work_out(inputs, day).awaited()
    state.settled, report = settled is not None, outbox.latest_report(tx, day)
    state.revision = report.revision if report else None
    state.confirmed_at = confirmed_at(live_deliveries(tx, settings, day, day).get(day, []))
    newest = {row.feed: (entry.at, row.status, row.origin) for row, entry in journal.newest_imports(tx)}
    for feed in FEEDS:
        if feed in newest or feed in awaited or feed in DAILY_FEEDS:
            for_the_day = awaited.get(feed) or ("in" if feed in DAILY_FEEDS and feed in newest else "")
            state.feeds.append(FeedState(feed, for_the_day, *newest.get(feed, (None, None, None))))
    _figures(tx, state)
    waiting = outbox.unconfirmed(tx, list(settings.destinations))
    state.undelivered = [
        f"{each.gas_day} revision {each.revision} to {each.destination}" + f" ({each.error})" * bool(each.error)
        for each in waiting
    ]
    state.exceptions = questions.open_counts(tx)
    state.alerts = [alert.cause.replace(":", " ") for alert in bookkeeping.live_alerts(tx) if not alert.cleared_at]
    if pulse := bookkeeping.pulse(tx, DAEMON):
        silent = now - pulse.at > longest_silence(settings)
        state.daemon = STOPPED if pulse.detail == STOPPED else "silent" if silent else "alive"
        state.daemon_seen_at = pulse.at
    state.problems = list(_problems(inputs, settings, state, awaited, any(each.error for each in waiting)))
    return state


def _figures(tx: Transaction, state: Today) -> None:
    for day in sorted({state.gas_day, *days.held_or_pending(tx)}, reverse=True):
        for figures, *_ in days.figures(tx, day, day):
            if figures.basis == HELD or figures.pending:
                found = state.held if figures.basis == HELD else state.pending
                found.append(f"{figures.account} on {day}, for want of {figures.lacks}")
            if figures.basis == ESTIMATED and day == state.gas_day:
                state.estimated.append(figures.account)


def _problems(
    inputs: Inputs, settings: Settings, state: Today, awaited: dict[str, str], failing: bool
) -> Iterator[Problem]:
    """Most urgent first."""
    tx, day, alive = inputs.tx, state.gas_day, state.daemon == "alive"
    if not inputs.accounts or "service_points" in awaited:
        yield Problem("no account has a point", "import accounts, service_points and rates: see `gasday import --help`")
    if state.daemon in (STOPPED, "silent") or not (alive or state.settled):
        yield Problem(
            f"the daemon is not running ({state.daemon})", "start it with `gasday serve`, or run `gasday run`"
        )
    if not settings.destinations:
        yield Problem("reports go nowhere", "add a [destinations.NAME] table to the configuration")
    overdue = state.now >= state.deadline - WARN_BEFORE_DEADLINE and not state.confirmed_at
    if state.undelivered and (failing or overdue or not alive):
        yield Problem(
            f"undelivered: {state.undelivered[-1]}",
            "read the error in `gasday deliveries --from DAY`, mend it, then `gasday run`",
        )
    if not state.settled and state.now >= state.cutoff - WARN_BEFORE_CUTOFF:
        missing = ", ".join(awaited) or "a run"
        yield Problem(
            f"{day} still waits for {missing}", "import what is missing, or `gasday run` to send estimates now"
        )
    behind = [*days.unsettled(tx, settings.first_day, day - timedelta(1))]
    behind += [each.gas_day for each in days.unfinished(tx) if each.owed and not alive]
    if behind:
        yield Problem(f"work is owed on {first_few([str(each) for each in sorted(behind)])}", "run `gasday run`")
    for what, found in (("held", state.held), ("pending", state.pending)):
        if found:
            yield Problem(f"{what}: {found[0]}", "import what it lacks, then run `gasday run`")
    for kind in (*kinds.DECISIONS, kinds.ALLOCATION, kinds.STORAGE):
        if count := state.exceptions.get(kind):
            yield Problem(
                f"{count} open {kind} exception(s)", f"read `gasday exceptions --kind {kind}`, then correct or confirm"
            )
    for feed in state.feeds:
        if feed.status in (journal.REFUSED, journal.PARTLY):
            step = f"read its faults with `gasday imports --feed {feed.feed} --faults`, and import a corrected file"
            yield Problem(f"the last {feed.feed} file was {feed.status.replace('_', ' ')}", step)
