"""The causes for alarm that stand now. Each has a section in the runbook, under its kind."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta

from gasday.alerts.cause import (
    ACCOUNT_HELD,
    DEADLINE_MISSED,
    DELIVERY_FAILING,
    ESTIMATES_SENT,
    EXCEPTION_WAITING,
    FILE_REFUSED,
    INPUTS_INCOMPLETE,
    REPORT_UNCONFIRMED,
    SOURCE_FAILING,
    WORK_FAILING,
    Cause,
)
from gasday.daemon.work import RunSummary, Worker
from gasday.feeds.catalog import DAILY_FEEDS
from gasday.reports.status.today import (
    WARN_BEFORE_CUTOFF,
    WARN_BEFORE_DEADLINE,
    confirmed_at,
    live_deliveries,
)
from gasday.settlement import kinds
from gasday.settlement.working import Working
from gasday.site import Site
from gasday.store import days, journal, outbox, questions
from gasday.store.tables.outbox import Delivery
from gasday.store.tables.work import DayState
from gasday.store.transaction import Transaction
from gasday.tariff import calendar
from gasday.tariff.calendar import deadline, last_closed
from gasday.tariff.words import ESTIMATED, HELD
from gasday.wording import eastern, first_few

_FAILURES_TO_ALARM = 3
_EXCEPTIONS_TO_ALARM = (*kinds.DECISIONS, kinds.ALLOCATION, kinds.STORAGE)


def standing(site: Site, tx: Transaction, work: Worker, done: RunSummary, raised: Collection[str]) -> Iterator[Cause]:
    """`raised` are the keys of the alerts that stand. A day is watched while it is recent, or has one."""
    now, settings = site.clock(), site.settings
    today = last_closed(now)
    recent = list(calendar.days(max(settings.first_day, today - timedelta(settings.schedule.recent_days - 1)), today))
    alarmed = [date.fromisoformat(key[-10:]) for key in raised if key.startswith(_OF_A_DAY)]
    watched = sorted({*recent, *alarmed})
    states = {state.gas_day: state for state in days.states(tx, watched[0], watched[-1])} if watched else {}
    for day in watched:
        yield from _of_inputs(
            site,
            tx,
            day,
            states.get(day),
            work.readiness.lacks if work.readiness and work.readiness.gas_day == day else {},
            raised,
        )
    yield from _of_reports(
        site, tx, [day for day in watched if day in recent or _has_report_alert(day, raised)], states
    )
    if older := [str(state.gas_day) for state in days.unfinished(tx) if state.held and state.gas_day not in watched]:
        yield Cause(ACCOUNT_HELD, "earlier", f"accounts are held on {first_few(older)}; see `gasday status`")
    yield from _of_peers(site, tx, work, done, raised, today)
    for kind, count in questions.open_counts(tx).items():
        if kind in _EXCEPTIONS_TO_ALARM:
            newest = "" if f"{EXCEPTION_WAITING}:{kind}" in raised else questions.listed(tx, [kind])[-1].message
            yield Cause(EXCEPTION_WAITING, kind, newest and f"{count} {kind} exception(s) wait: {newest}")
    if done.failed_days:
        yield Cause(WORK_FAILING, "settle", f"a fault in gasday keeps {done.failed_days[0]} from settling; see the log")


_OF_A_DAY = tuple(
    f"{kind}:2" for kind in (INPUTS_INCOMPLETE, ESTIMATES_SENT, ACCOUNT_HELD, REPORT_UNCONFIRMED, DEADLINE_MISSED)
)


def _has_report_alert(day: date, raised: Collection[str]) -> bool:
    return f"{REPORT_UNCONFIRMED}:{day}" in raised or f"{DEADLINE_MISSED}:{day}" in raised


def _of_inputs(
    site: Site, tx: Transaction, day: date, state: DayState | None, awaited: dict[str, str], raised: Collection[str]
) -> Iterator[Cause]:
    if f"{INPUTS_INCOMPLETE}:{day}" in raised:
        if state is None or set(state.lacks.split()).intersection(DAILY_FEEDS):
            yield Cause(INPUTS_INCOMPLETE, str(day), "")
    elif state is None and awaited and site.clock() >= site.cutoff(day) - WARN_BEFORE_CUTOFF:
        what = "; ".join(f"{feed}: {missing}" for feed, missing in awaited.items())
        yield Cause(
            INPUTS_INCOMPLETE,
            str(day),
            f"gas day {day} is incomplete, with its cut-off at {eastern(site.cutoff(day))}: {what}",
        )
    for kind, basis, count in (
        (ESTIMATES_SENT, ESTIMATED, state and state.estimated),
        (ACCOUNT_HELD, HELD, state and state.held),
    ):
        if count and f"{kind}:{day}" in raised:
            yield Cause(kind, str(day), "")
        elif count and state:
            yield Cause(kind, str(day), _why(tx, day, basis))


def _why(tx: Transaction, day: date, basis: str) -> str:
    """Each reason for which accounts have that basis, with the accounts."""
    accounts: dict[str, list[str]] = {}
    for stored in days.figures(tx, day, day):
        if (figures := stored.figures).basis == basis:
            notes = [] if basis == HELD else Working.decode(days.working(tx, stored)).notes
            for reason in notes or [f"it lacks {each}" for each in figures.lacks.split("; ")]:
                accounts.setdefault(reason, []).append(figures.account)
    reasons = first_few([f"{first_few(names)}: {reason}" for reason, names in accounts.items()], "; ")
    return f"gas day {day} is {basis} for {reasons}. See `gasday explain {day} ACCOUNT`"


def _of_reports(site: Site, tx: Transaction, watched: list[date], states: dict[date, DayState]) -> Iterator[Cause]:
    now, begun = site.clock(), journal.begun_at(tx)
    deliveries = live_deliveries(tx, site.settings, watched[0], watched[-1]) if watched else {}
    for day in watched:
        due, copies = deadline(day), deliveries.get(day, [])
        # History that is loaded at go-live was never ours to send on time.
        if now < due - WARN_BEFORE_DEADLINE or begun is None or due < begun:
            continue
        copies = _owed_by(tx, due, copies)
        if confirmed := confirmed_at(copies):
            if confirmed > due:
                yield Cause(
                    DEADLINE_MISSED, str(day), f"the report for {day} was confirmed late, at {eastern(confirmed)}", True
                )
        elif copies or day not in states or outbox.latest_report(tx, day):
            why = "; ".join(
                f"{each.destination}: {each.error or 'not tried yet'}" for each in copies if not each.confirmed_at
            )
            why = why or ("it has no destination" if day in states else "it is not built")
            kind = DEADLINE_MISSED if now > due else REPORT_UNCONFIRMED
            yield Cause(kind, str(day), f"the report for {day}, due at {eastern(due)}, is not confirmed ({why})")
            if now > due:
                yield Cause(REPORT_UNCONFIRMED, str(day), "")


def _owed_by(tx: Transaction, due: datetime, copies: list[Delivery]) -> list[Delivery]:
    """Leave out a destination whose first copy is a later correction: it was added, or its ESCO came, since."""
    owed = {copy.destination for copy in copies if copy.revision == 1}
    if all(copy.destination in owed for copy in copies):
        return copies
    day = copies[0].gas_day
    in_time = {report.revision for report in outbox.reports(tx, day, day) if report.built_at <= due}
    owed |= {copy.destination for copy in copies if copy.revision in in_time}
    return [copy for copy in copies if copy.destination in owed] or copies


def _of_peers(
    site: Site, tx: Transaction, work: Worker, done: RunSummary, raised: Collection[str], today: date
) -> Iterator[Cause]:
    for poll in work.puller.sources:
        if poll.failures >= _FAILURES_TO_ALARM:
            yield Cause(SOURCE_FAILING, poll.name, f"the source {poll.name} keeps failing: {poll.error}")
        elif not poll.has_answered:
            yield Cause(SOURCE_FAILING, poll.name, "")
    for name, _, reason in done.pull.refusals:
        yield Cause(FILE_REFUSED, f"{name}@{today}", f"data from {name} was refused or set aside: {reason}", True)
    for copy in outbox.unconfirmed(tx, list(site.settings.destinations)):
        if copy.attempts >= _FAILURES_TO_ALARM:
            yield Cause(
                DELIVERY_FAILING, copy.destination, f"the destination {copy.destination} keeps failing: {copy.error}"
            )
