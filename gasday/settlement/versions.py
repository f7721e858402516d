"""Storing a gas day's figures as its next version."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime

from gasday.settlement import checks, kinds
from gasday.settlement.day import Day
from gasday.settlement.inputs import Inputs
from gasday.store import days, estimates, questions
from gasday.store.days import Stored
from gasday.store.questions import Question
from gasday.store.tables.work import DayState, QuestionRow
from gasday.tariff.calendar import oldest_restatable
from gasday.tariff.figures import Figures
from gasday.tariff.words import ESTIMATED, HELD
from gasday.wording import first_few


@dataclass
class Settled:
    """`moved` are the accounts whose figures changed. A version may change only their working."""

    day: Day
    version: int
    before: dict[str, Figures]
    moved: list[str]
    is_new_version: bool = False
    waiting: bool = False
    raised: list[QuestionRow] = field(default_factory=list)


def digest(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()[:32]


def settle(inputs: Inputs, day: Day, now: datetime) -> Settled:
    tx, gas_day = inputs.tx, day.gas_day
    state = days.state(tx, gas_day) or DayState(gas_day=gas_day, version=0, as_of=0)
    stored = {each.figures.account: each for each in days.figures(tx, gas_day, gas_day)}
    before = {name: each.figures for name, each in stored.items()}
    moved = sorted(name for name in before.keys() | day.figures.keys() if before.get(name) != day.figures.get(name))
    result = Settled(day, state.version, before, moved)
    # Kept even while a change waits, so that what is approved is what is then stored.
    estimates.add(inputs.view, gas_day, day.usage.made)
    late = _late_change(inputs, result)
    approved = questions.confirmed(inputs.view, kinds.LATE_CHANGE, gas_day, gas_day) if late else set()
    result.waiting = late is not None and (gas_day.toordinal(), late.key) not in approved
    found, checked = [late] if late else [], [kinds.LATE_CHANGE]
    if not result.waiting:
        found += day.usage.high_reads + day.assumptions()
        found += checks.warnings(inputs, day, since=state.as_of)
        checked += [kinds.HIGH_READ, kinds.ASSUMED_NOMINATIONS, *checks.KINDS]
        _store(inputs, result, stored, now)
        bases = [figures.basis for figures in day.figures.values()]
        state.held, state.estimated = bases.count(HELD), bases.count(ESTIMATED)
        state.pending = sum(figures.pending for figures in day.figures.values())
        state.as_of, state.lacks = inputs.view.as_of, " ".join(sorted(day.wants))
    result.raised = questions.reconcile(tx, questions.of_day(tx, gas_day, checked), found, now)
    state.version, state.owed, state.waiting = result.version, False, result.waiting
    tx.add(state)
    return result


def _store(inputs: Inputs, result: Settled, stored: dict[str, Stored], now: datetime) -> None:
    day, changed = result.day, []
    for name, figures in day.figures.items():
        body = day.workings[name].encode()
        new = Stored(figures, result.version + 1, digest(body))
        if name in result.moved or stored[name].working_digest != new.working_digest:
            changed.append((new, body))
    gone = [figures for name, figures in result.before.items() if name not in day.figures]
    if changed or gone or not result.version:
        result.version, result.is_new_version = result.version + 1, True
        days.add_version(inputs.view, day.gas_day, result.version, now, changed, gone)


def _late_change(inputs: Inputs, result: Settled) -> Question | None:
    day, settled = result.day, days.settled_range(inputs.tx)
    if not (result.version and result.moved and settled and day.gas_day < oldest_restatable(settled[1])):
        return None
    key = digest(repr((result.version, [day.figures.get(name) for name in result.moved])).encode())
    changes = [
        f"{name} {_summary(result.before.get(name))} to {_summary(day.figures.get(name))}" for name in result.moved
    ]
    message = f"a change to a day over six months old waits for approval: {first_few(changes)}"
    return Question(kinds.LATE_CHANGE, key, message, day.gas_day, result.moved[0] if len(result.moved) == 1 else None)


def _summary(figures: Figures | None) -> str:
    if figures is None or figures.basis == HELD:
        return "(held)" if figures else "(no figures)"
    shown = {"usage": figures.usage_dt, "reported": figures.reported_csc_dt, "cashout": figures.cashout_amount}
    return f"({', '.join(f'{name} {value}' for name, value in shown.items() if value is not None)}, {figures.basis})"
