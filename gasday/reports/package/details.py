"""The package's detail: a row for each account and day, and for each reconciled read. They add up to the lines.

For a prior period the rows are the changes: each row billed before is reversed, and its successor follows.
"""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from gasday.reports.listings import DAYS
from gasday.reports.tables import csv_line, guarded, text
from gasday.settlement.month.reconcile import Detail
from gasday.tariff.figures import Figures
from gasday.tariff.reconciliation import AMOUNT_PLACES
from gasday.tariff.units import DT_PLACES
from gasday.tariff.words import Account

CHARGE, REVERSAL = "charge", "reversal"
_BOOKING = ("month", "flow_month", "entry")


class DetailFile(NamedTuple):
    """A reversal negates the `summed` columns."""

    name: str
    columns: tuple[str, ...]
    summed: tuple[str, ...]

    @property
    def header(self) -> str:
        return csv_line((*_BOOKING, *self.columns))

    def negated(self, row: str) -> str:
        cells = zip(self.columns, next(csv.reader([row])), strict=True)
        return csv_line(_negative(cell) if column in self.summed else cell for column, cell in cells)


_DAILY = (*DAYS[:-2], "sc3_early_dt", "sc3_late_dt", "basis")
DAILY = DetailFile("daily.csv", _DAILY, tuple(name for name in _DAILY if name.endswith(("_dt", "_amount"))))
READS = DetailFile(
    "reconciliation.csv",
    (
        *(
            "esco",
            "account",
            "service_point",
            "read_first_day",
            "read_last_day",
            "read_dt",
            "quality",
            "import",
            "line",
        ),
        *("first_day", "last_day", "etu_dt", "adjustment_dt", "amount"),
    ),
    ("etu_dt", "adjustment_dt", "amount"),
)


def _negative(cell: str) -> str:
    if not cell or not Decimal(cell):
        return cell
    return cell[1:] if cell.startswith("-") else f"-{cell}"


def daily_rows(figures: Iterable[Figures]) -> list[str]:
    return [csv_line(guarded(text(getattr(day, column), column)) for column in _DAILY) for day in figures]


@lru_cache(maxsize=5000)
def _iso(day: int) -> str:
    return date.fromordinal(day).isoformat()


def _cell(name: str) -> str:
    return name if name.isalnum() else csv_line([guarded(name)])[:-1]


def _fixed(units: int | None, places: int) -> str:
    """Scaled integers to text without a Decimal, since there may be millions."""
    if units is None:
        return ""
    digits = str(units).zfill(places + 1 + (units < 0))
    return f"{digits[:-places]}.{digits[-places:]}"


def read_rows(details: Iterable[Detail], accounts: dict[str, Account]) -> list[str]:
    owners = {name: f"{_cell(account.esco)},{_cell(name)}" for name, account in accounts.items()}
    return [
        f"{owners[account]},{_cell(point)},{_iso(read_first)},{_iso(read_last)},{_fixed(btu, DT_PLACES)},{quality},"
        f"{import_id},{line},{_iso(first)},{_iso(last)},{_fixed(etu, DT_PLACES)},{_fixed(adjustment, DT_PLACES)},"
        f"{_fixed(amount, AMOUNT_PLACES)}\n"
        for (
            point,
            read_first,
            read_last,
            _,
            _,
            quality,
            import_id,
            line,
        ), account, first, last, btu, etu, adjustment, amount in details
    ]


def changes(file: DetailFile, billed: Iterable[str], now: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The entry and row of each change. `billed` are whole lines of earlier packages, and `now` bare rows.

    Both run in nearly the same order, so few rows wait for their match.
    """
    waiting: Counter[str] = Counter()

    def count(row: str, by: int) -> None:
        waiting[row] += by
        if not waiting[row]:
            del waiting[row]

    for old, new in zip_longest(billed, now):
        if old is not None:
            _, _, entry, row = old.split(",", len(_BOOKING))
            count(*((row, -1) if entry == CHARGE else (file.negated(row), 1)))
        if new is not None:
            count(new, 1)
    for row, times in sorted(waiting.items()):
        yield from [(CHARGE, row)] * times if times > 0 else [(REVERSAL, file.negated(row))] * -times
