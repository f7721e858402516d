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

from gasday.reports.package.formats import BOOKING_COLUMNS, CHARGE, DAILY, REVERSAL, DetailFile
from gasday.reports.tables import csv_line, guarded, text
from gasday.settlement.month.reconcile import Detail
from gasday.store.journal import View
from gasday.tariff.figures import Figures
from gasday.tariff.reconciliation import AMOUNT_PLACES
from gasday.tariff.units import DT_PLACES
from gasday.tariff.words import Account


def header(file: DetailFile) -> str:
    return csv_line((*BOOKING_COLUMNS, *file.columns))


def _negated(file: DetailFile, row: str) -> str:
    cells = zip(file.columns, next(csv.reader([row])), strict=True)
    return csv_line(_negative(cell) if column in file.summed else cell for column, cell in cells)


def _negative(cell: str) -> str:
    if not cell or not Decimal(cell):
        return cell
    return cell.removeprefix("-") if cell.startswith("-") else f"-{cell}"


def daily_rows(figures: Iterable[Figures]) -> list[str]:
    return [csv_line(guarded(text(getattr(day, column), column)) for column in DAILY.columns) for day in figures]


@lru_cache(maxsize=5000)
def _iso(day: int) -> str:
    return date.fromordinal(day).isoformat()


def _cell(name: str) -> str:
    return name if name.isalnum() else csv_line([guarded(name)]).removesuffix("\n")


def _fixed(units: int | None, places: int) -> str:
    """Write a scaled integer as text without a Decimal, since there may be millions."""
    if units is None:
        return ""
    digits = str(units).zfill(places + (2 if units < 0 else 1))
    return f"{digits[:-places]}.{digits[-places:]}"


def read_rows(details: Iterable[Detail], accounts: dict[str, Account], view: View) -> list[str]:
    """Write each detail as a row of `formats.READS`."""
    owners = {name: f"{_cell(account.esco)},{_cell(name)}" for name, account in accounts.items()}
    rows = []
    for read, stretch, read_btu, priced in details:
        etu, adjustment, amount = priced or (None, None, None)
        rows.append(
            f"{owners[stretch.row.account]},{_cell(read.service_point)},{_iso(read.first_day)},{_iso(read.last_day)},"
            f"{_fixed(read_btu, DT_PLACES)},{read.quality},{view.origin(read.import_id)},{read.line},"
            f"{_iso(stretch.first_day)},{_iso(stretch.last_day)},"
            f"{_fixed(etu, DT_PLACES)},{_fixed(adjustment, DT_PLACES)},{_fixed(amount, AMOUNT_PLACES)}\n"
        )
    return rows


def changes(file: DetailFile, billed: Iterable[str], now: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Give the entry and row of each change. `billed` are whole lines of earlier packages, and `now` bare rows.

    Both run in nearly the same order, so few rows wait for their match.
    """
    unmatched: Counter[str] = Counter()

    def count(row: str, by: int) -> None:
        unmatched[row] += by
        if not unmatched[row]:
            del unmatched[row]

    for old, new in zip_longest(billed, now):
        if old is not None:
            _month, _flow_month, entry, row = old.split(",", len(BOOKING_COLUMNS))
            if entry == CHARGE:
                count(row, -1)
            else:
                count(_negated(file, row), 1)
        if new is not None:
            count(new, 1)
    for row, times in sorted(unmatched.items()):
        change = (CHARGE, row) if times > 0 else (REVERSAL, _negated(file, row))
        yield from [change] * abs(times)
