"""Accounts by date: whose each one is on a day, under which DTI contract, and whether it has ended."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from gasday.tariff.words import Account

UNDATED = date.min
"""The `from_day` of a row that gave none."""


class AccountRow(NamedTuple):
    """One row of the accounts feed, and the import and line that gave it."""

    account: str
    from_day: date
    to_day: date | None
    esco: str
    service: str
    dti_contract: str | None
    import_id: int
    line: int

    @property
    def is_dated(self) -> bool:
        return self.from_day != UNDATED

    def has_ended(self, day: date) -> bool:
        return self.to_day is not None and day > self.to_day


class AccountBook:
    """Every account's rows. A row holds until the next one, and the first also stands for the days before it."""

    def __init__(self, rows: Iterable[AccountRow]) -> None:
        self.rows: dict[str, list[AccountRow]] = {}
        for row in sorted(rows, key=lambda row: (row.account, row.from_day)):
            self.rows.setdefault(row.account, []).append(row)

    def row_on(self, account: str, day: date) -> AccountRow:
        rows = self.rows[account]
        return next((row for row in reversed(rows) if row.from_day <= day), rows[0])

    def on(self, day: date) -> dict[str, Account]:
        """Give every account, with the ESCO's name and the contract that it has on the day."""
        rows = (self.row_on(account, day) for account in self.rows)
        return {row.account: Account(row.account, row.esco, row.service, row.dti_contract) for row in rows}

    def ended_by(self, day: date) -> set[str]:
        """Name the accounts that are past their `to_day`."""
        return {account for account in self.rows if self.row_on(account, day).has_ended(day)}

    def dated_on(self, day: date) -> set[str]:
        """Name the accounts that a dated row governs on the day."""
        return {account for account in self.rows if self.row_on(account, day).is_dated}
