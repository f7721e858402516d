"""Causes for alarm in a gas day's inputs: those that it lacks, and the estimates and holds that follow."""

from collections.abc import Iterator
from datetime import date

from gasday.alerts.cause import Cause, NotOver, Topic
from gasday.alerts.kinds import ACCOUNT_HELD, ESTIMATES_SENT, INPUTS_INCOMPLETE
from gasday.daemon.alerting.scene import EARLIER, Scene
from gasday.settlement.working import Working
from gasday.site import WARN_BEFORE_CUTOFF
from gasday.store import days
from gasday.store.tables.work import DayState
from gasday.store.transaction import Transaction
from gasday.tariff.words import ESTIMATED, HELD
from gasday.wording import eastern, first_few


def causes(scene: Scene) -> Iterator[Topic]:
    watched = scene.watched_days(INPUTS_INCOMPLETE, ESTIMATES_SENT, ACCOUNT_HELD)
    states = {state.gas_day: state for state in days.states(scene.tx, min(watched), max(watched))} if watched else {}
    for day in watched:
        yield from _of_settled_day(scene, states[day]) if day in states else _of_unsettled_day(scene, day)
    earlier = [str(state.gas_day) for state in days.unfinished(scene.tx) if state.held and state.gas_day not in watched]
    if earlier:
        message = f"accounts are held on {first_few(earlier)}; see `gasday status`"
        yield Cause(ACCOUNT_HELD, EARLIER, message, covers=earlier, can_wait=True)


def _of_unsettled_day(scene: Scene, day: date) -> Iterator[Topic]:
    readiness, cutoff = scene.worker.readiness, scene.site.cutoff(day)
    if readiness and readiness.gas_day == day and readiness.lacks and scene.now >= cutoff - WARN_BEFORE_CUTOFF:
        message = f"gas day {day} is incomplete, with its cut-off at {eastern(cutoff)}: {readiness.in_words()}"
        yield Cause(INPUTS_INCOMPLETE, str(day), message, covers=readiness.lacks.keys())
    else:
        yield NotOver(INPUTS_INCOMPLETE, str(day))


def _of_settled_day(scene: Scene, state: DayState) -> Iterator[Topic]:
    day = state.gas_day
    if state.held or state.estimated:
        yield NotOver(INPUTS_INCOMPLETE, str(day))
    if state.estimated and scene.stands(ESTIMATES_SENT, day):
        # Its words come from the workings, which are too slow to read on every tick.
        yield NotOver(ESTIMATES_SENT, str(day))
    elif state.estimated:
        yield Cause(ESTIMATES_SENT, str(day), _in_words(day, ESTIMATED, _accounts_by_reason(scene.tx, day, ESTIMATED)))
    if state.held:
        held = _accounts_by_reason(scene.tx, day, HELD)
        accounts = {account for accounts in held.values() for account in accounts}
        yield Cause(ACCOUNT_HELD, str(day), _in_words(day, HELD, held), covers=accounts, can_wait=day != scene.today)


def _accounts_by_reason(tx: Transaction, day: date, basis: str) -> dict[str, list[str]]:
    """Give each reason for which accounts have that basis, with the accounts."""
    accounts: dict[str, list[str]] = {}
    for stored in days.figures(tx, day, day):
        figures = stored.figures
        if figures.basis == basis:
            notes = Working.decode(days.working(tx, stored)).notes if basis == ESTIMATED else []
            for reason in notes or [f"it lacks {each}" for each in figures.lacks.split("; ")]:
                accounts.setdefault(reason, []).append(figures.account)
    return accounts


def _in_words(day: date, basis: str, accounts: dict[str, list[str]]) -> str:
    reasons = first_few([f"{first_few(names)}: {reason}" for reason, names in accounts.items()], "; ")
    return f"gas day {day} is {basis} for {reasons}. See `gasday explain {day} ACCOUNT`"
