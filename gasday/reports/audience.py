"""Who an output is made for, and so what it may hold."""

from collections.abc import Sequence
from datetime import date

from gasday.errors import GasdayError
from gasday.settlement.inputs import Inputs
from gasday.settlement.working import OPERATORS_WORDS, PointUsage, UsedInput, Working
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.figures import Figures
from gasday.tariff.points import PointRow, row_on


class Audience:
    """One ESCO, which sees only the days on which an account or a point is its own, or with None the Company.

    Whose a day is goes by the ledger as it stands now, since a switch may be learned of late.
    """

    def __init__(self, inputs: Inputs, esco: str | None) -> None:
        self._inputs, self.esco = inputs, esco
        self.is_company = esco is None
        rows = inputs.account_book.rows
        self.accounts = {name for name in rows if any(self.is_named(row.esco) for row in rows[name])}
        """The accounts that are its own on some day."""
        self.always_owned = {name for name in rows if all(self.is_named(row.esco) for row in rows[name])}

    def is_named(self, esco: str) -> bool:
        """Whether a row that carries this ESCO's name is its own."""
        return self.is_company or esco == self.esco

    def owns(self, account: str, day: date) -> bool:
        if self.is_company or account in self.always_owned:
            return True
        return account in self.accounts and self._inputs.account_book.row_on(account, day).esco == self.esco

    def sees(self, figures: Figures) -> bool:
        return self.is_named(figures.esco) and self.owns(figures.account, figures.gas_day)

    def owns_point(self, rows: Sequence[PointRow], day: date) -> bool:
        """Whether the point that has these rows is its own on the day."""
        row = row_on(rows, day.toordinal())
        return self.is_company or (row is not None and self.owns(row.account, day))

    def meters(self, working: Working, day: date) -> list[PointUsage]:
        """Give those of a day's daily meters that it may see."""
        if self.is_company or not working.points:
            return working.points
        timelines = self._inputs.metered_timelines
        return [use for use in working.points if self.owns_point(timelines.get(use.service_point, ()), day)]

    def note_of(self, source: UsedInput) -> str:
        return source.note if self.is_company else source.note.partition(OPERATORS_WORDS)[0]


def audience_named(tx: Transaction, esco: str | None) -> Audience:
    """Give the audience of `--esco`. An unknown name gets no hint, which would be another ESCO's."""
    audience = Audience(Inputs(View(tx)), esco)
    if not (audience.is_company or audience.accounts):
        raise GasdayError(f"there is no ESCO {esco!r}")
    return audience
