"""Storing a gas day's figures as its next version."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from gasday.settlement import checks, kinds
from gasday.settlement.day import Day
from gasday.settlement.inputs import Inputs
from gasday.settlement.working import digest
from gasday.store import days, estimates, questions
from gasday.store.days import StoredFigures
from gasday.store.questions import Question
from gasday.store.tables.work import DayState, QuestionRow
from gasday.tariff.figures import Figures
from gasday.tariff.words import ESTIMATED, HELD
from gasday.wording import first_few


@dataclass
class Settled:
    """What settling a day came to. A new version may change only an account's working, and no figure."""

    day: Day
    version: int
    before: dict[str, Figures]
    moved: list[str]
    """The accounts whose figures changed."""
    is_new_version: bool = False
    waiting: bool = False
    """Whether the change is kept back until an operator approves it."""
    raised: list[QuestionRow] = field(default_factory=list)


def settle(inputs: Inputs, day: Day, now: datetime, new_contracts: Mapping[str, str | None]) -> Settled:
    """Store the day's figures if they are new, and bring its questions up to date.

    `new_contracts` are those of which DTI would be told, by account.
    """
    tx, gas_day = inputs.tx, day.gas_day
    # A day may have versions and no state, if the site's first day has moved past it and back.
    state = days.state(tx, gas_day) or DayState(gas_day=gas_day, version=len(days.versions(tx, gas_day)), as_of=0)
    stored = {each.figures.account: each for each in days.figures(tx, gas_day, gas_day)}
    before = {name: each.figures for name, each in stored.items()}
    moved = sorted(name for name in before.keys() | day.figures.keys() if before.get(name) != day.figures.get(name))
    result = Settled(day, state.version, before, moved)
    # Kept even while a change waits, so that what is approved is what is then stored.
    estimates.add(inputs.view, gas_day, day.usage.made)
    found, kinds_checked = [], [kinds.LATE_CHANGE]
    if late := _late_change(inputs, result, new_contracts):
        found.append(late)
        result.waiting = not questions.is_confirmed(tx, late)
    if not result.waiting:
        found += [*day.assumptions(), *checks.warnings(inputs, day, since=state.as_of)]
        kinds_checked += [kinds.ASSUMED_NOMINATIONS, *checks.KINDS]
        _store(inputs, result, stored, now)
        _count(state, day)
        state.as_of = inputs.view.as_of
    result.raised = questions.bring_up_to_date(tx, questions.of_day(tx, gas_day, kinds_checked), found, now)
    state.version, state.owed, state.waiting = result.version, False, result.waiting
    tx.add(state)
    return result


def _count(state: DayState, day: Day) -> None:
    """Note what the day still lacks, so that an idle tick need not read its figures."""
    bases = [figures.basis for figures in day.figures.values()]
    state.held, state.estimated = bases.count(HELD), bases.count(ESTIMATED)
    state.pending = sum(figures.pending for figures in day.figures.values())
    state.lacks = " ".join(sorted(day.lacking_feeds))


def _store(inputs: Inputs, result: Settled, stored: dict[str, StoredFigures], now: datetime) -> None:
    """Add a version that holds the accounts whose figures or working changed, if any did."""
    day, changed = result.day, []
    for name, figures in day.figures.items():
        body = day.workings[name].encode()
        new = StoredFigures(figures, result.version + 1, digest(body))
        if name in result.moved or stored[name].working_digest != new.working_digest:
            changed.append((new, body))
    gone = [figures for name, figures in result.before.items() if name not in day.figures]
    if changed or gone or not result.version:
        result.version, result.is_new_version = result.version + 1, True
        days.add_version(inputs.view, day.gas_day, result.version, now, changed, gone)


def _late_change(inputs: Inputs, result: Settled, new_contracts: Mapping[str, str | None]) -> Question | None:
    """Ask for approval, if this changes the figures or contracts of a day that is too old to restate without it."""
    day, settled, accounts = result.day, days.settled_range(inputs.tx), sorted({*result.moved, *new_contracts})
    if not (result.version and accounts and settled):
        return None
    if day.gas_day >= inputs.rules_on(settled.last).oldest_restatable(settled.last):
        return None
    figures = [day.figures.get(name) for name in result.moved]
    key = digest(repr((result.version, figures, *new_contracts.items())).encode())
    changes = [
        f"{name} {_summary(result.before.get(name))} to {_summary(day.figures.get(name))}" for name in result.moved
    ]
    changes += [f"{name} to the contract {contract or '(none)'}" for name, contract in new_contracts.items()]
    message = f"a change to a day over six months old waits for approval: {first_few(changes)}"
    return Question(kinds.LATE_CHANGE, key, message, day.gas_day, accounts[0] if len(accounts) == 1 else None)


def _summary(figures: Figures | None) -> str:
    if figures is None or figures.basis == HELD:
        return "(held)" if figures else "(no figures)"
    shown = {"usage": figures.usage_dt, "reported": figures.reported_csc_dt, "cashout": figures.cashout_amount}
    return f"({', '.join(f'{name} {value}' for name, value in shown.items() if value is not None)}, {figures.basis})"
