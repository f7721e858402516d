"""What a rule of doubt is given, and what it gives back."""

import shlex
from collections.abc import Collection
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from gasday.settings.doubt import Doubt as Limits
from gasday.settlement.doubt.recounts import Recounts
from gasday.settlement.inputs import Inputs
from gasday.store import journal, questions
from gasday.store.journal import View
from gasday.store.passed_over import Address
from gasday.store.questions import Question
from gasday.store.transaction import Transaction
from gasday.tariff import points
from gasday.tariff.points import PointRow
from gasday.tariff.units import THERMS_PER_DT


class Doubted(NamedTuple):
    """A question, and the rows that are passed over while it is open."""

    question: Question
    rows: Collection[Address]


class Hearing:
    """One look, by one rule, at the rows that are dated from `first` to `last`."""

    def __init__(self, tx: Transaction, kinds: Collection[str], first: date, last: date) -> None:
        self.inputs = Inputs(View(tx))
        self.stated = self.inputs.view.stated()
        """The view in which the doubted rows count too."""
        self.first, self.last = first, last
        self.recounts = Recounts(self.stated)
        self._kinds = kinds
        self._limits: dict[int, Limits | None] = {}

    def limits_of(self, entry_id: int) -> Limits | None:
        """Give the limits under which an entry's rows were imported. The first release's imports have none."""
        if entry_id not in self._limits:
            stored = journal.terms_of(self.inputs.tx, self.stated.origin(entry_id)).limits
            self._limits[entry_id] = Limits.model_validate_json(stored) if stored else None
        return self._limits[entry_id]

    def is_confirmed(self, question: Question, entry_id: int) -> bool:
        """Whether an operator's word covers that entry's rows. It does not if they came anew after a later repair."""
        confirmation = self._confirmations.get((question.kind, question.gas_day, question.key))
        if confirmation is None:
            return False
        return not journal.has_repair_between(self.inputs.tx, confirmation, self.stated.origin(entry_id))

    @cached_property
    def _confirmations(self) -> dict[tuple[str, date | None, str], int]:
        """The entry that last confirmed each question."""
        rows = questions.not_cleared(self.inputs.tx, self._kinds)
        return {(row.kind, row.gas_day, row.key): row.confirmation for row in rows if row.confirmation}


def design_day_dt(row: PointRow, limits: Limits) -> Fraction:
    """Give a point's design day: as stated, or where that is blank or 0, a share of its year."""
    if row.design_day_dt:
        return Fraction(row.design_day_dt, 10**points.PLACES)
    return Fraction(row.annual_therms, THERMS_PER_DT * 10**points.PLACES) * Fraction(limits.design_day_share)


def withdrawal(feed: str, **fields: object) -> str:
    """Give the words with which `gasday withdraw` drops the doubted rows that have these fields."""
    return shlex.join([feed, *(f"{name}={value}" for name, value in fields.items()), "doubted=yes"])
