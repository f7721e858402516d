"""Our own tally of each account's DTI storage. It leaves out DTI's fuel."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.store import days, feed_rows
from gasday.store.questions import Question
from gasday.tariff.calendar import DAY
from gasday.tariff.numbers import ZERO, plain, rounded
from gasday.tariff.storage import withdrawal

PACE_DAYS = LOOK_AHEAD_DAYS = 7
_FIELDS = ("balance_dt", "capacity_dt", "max_injection_dt", "max_withdrawal_dt")


class _Stated(NamedTuple):
    """A value of the storage feed, and the day for which it was given."""

    day: date
    value: Decimal


@dataclass
class Tally:
    """An account's storage at the close of a gas day. `uncounted_days` had no figure, and so are not in it."""

    gas_day: date
    account: str
    withdrawal_dt: Decimal | None
    pace_dt: Decimal | None
    uncounted_days: int
    balance_dt: Decimal | None = None
    capacity_dt: Decimal | None = None
    max_injection_dt: Decimal | None = None
    max_withdrawal_dt: Decimal | None = None

    def limits_passed(self) -> Iterator[tuple[str, str]]:
        """Give a word and a sentence for each daily limit that the day passed."""
        moved = self.withdrawal_dt or ZERO
        for word, quantity, limit in (
            ("withdrew", moved, self.max_withdrawal_dt),
            ("injected", -moved, self.max_injection_dt),
        ):
            if limit is not None and quantity > limit:
                yield word, f"{word} {plain(quantity)} Dt, over its daily limit of {plain(limit)} Dt"

    def outlook(self) -> Iterator[tuple[str, str]]:
        """Give a warning about the balance, with a word that stays the same while its state lasts."""
        balance, capacity = self.balance_dt, self.capacity_dt
        if balance is None:
            return
        ahead = balance - (self.pace_dt or ZERO) * LOOK_AHEAD_DAYS
        pace = f"within a week, at its recent {plain(abs(self.pace_dt or ZERO))} Dt a day"
        if balance < 0:
            yield "overdrawn", f"is overdrawn, at {plain(balance)} Dt"
        elif capacity is not None and balance > capacity:
            yield "overfull", f"holds {plain(balance)} Dt, over its capacity of {plain(capacity)} Dt"
        elif ahead < 0:
            yield "emptying", f"holds {plain(balance)} Dt, and will be empty {pace}"
        elif capacity is not None and ahead > capacity:
            yield "filling", f"holds {plain(balance)} Dt, and will pass its capacity of {plain(capacity)} Dt {pace}"


def tallies(inputs: Inputs, day: date, with_balance: bool = True) -> list[Tally]:
    """Tally each account that the storage feed names. A blank cell of the feed leaves the earlier value standing."""
    stated: dict[str, dict[str, _Stated]] = {}
    for (account, dated), row in feed_rows.current(inputs.view, "storage", last=day).items():
        if account in inputs.accounts:
            given = {name: _Stated(dated, row[name]) for name in _FIELDS if row[name] is not None}
            stated.setdefault(account, {}).update(given)
            if not with_balance:
                stated[account].pop("balance_dt", None)
    if not stated:
        return []
    recent = day - timedelta(PACE_DAYS - 1)
    first = min([recent, *(each["balance_dt"].day + DAY for each in stated.values() if "balance_dt" in each)])
    moves: dict[str, dict[date, Decimal | None]] = {account: {} for account in stated}
    for gas_day, account, service, reported, dti, csc_meter in days.storage_figures(inputs.tx, first, day):
        if account in moves:
            moves[account][gas_day] = None if reported is None else withdrawal(service, reported, dti, csc_meter)
    unsettled = days.unsettled(inputs.tx, first, day)
    return [
        _tally(day, account, stated[account], dict.fromkeys(unsettled) | moves[account]) for account in sorted(stated)
    ]


def _tally(day: date, account: str, stated: dict[str, _Stated], moves: dict[date, Decimal | None]) -> Tally:
    week = [move for dated, move in moves.items() if (day - dated).days < PACE_DAYS and move is not None]
    pace = rounded(sum(week, ZERO) / len(week), 1) if week else None
    values = {name: value for name, (_, value) in stated.items()}
    tally = Tally(day, account, moves.get(day), pace, uncounted_days=0, **values)
    if tally.balance_dt is not None:
        since = [move for dated, move in moves.items() if dated > stated["balance_dt"].day]
        tally.balance_dt -= sum((move for move in since if move is not None), ZERO)
        tally.uncounted_days = since.count(None)
    return tally


def limit_questions(inputs: Inputs, day: date) -> Iterator[Question]:
    """Give a question for each daily limit that an account passed on the day."""
    for tally in tallies(inputs, day, with_balance=False):
        yield from (_question(tally, word, what, day) for word, what in tally.limits_passed())


def balance_questions(inputs: Inputs, day: date) -> Iterator[Question]:
    """Give a question for each balance that is out of bounds, or soon will be. It belongs to no one day."""
    for tally in tallies(inputs, day):
        yield from (_question(tally, word, what, None) for word, what in tally.outlook())


def _question(tally: Tally, word: str, what: str, day: date | None) -> Question:
    message = f"{tally.account}'s storage {what} (our own tally for {tally.gas_day}, without DTI's fuel)"
    return Question(kinds.STORAGE, f"{tally.account}\t{word}", message, day, tally.account)
