"""The package's detail: a row for each account and day, and for each reconciled read. They add up to the lines.

For a prior period the rows are the changes: each row billed before is reversed, and its successor follows.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import zip_longest

from gasday.reports.package.formats import BOOKING_COLUMNS, CHARGE, DAILY, READS, REVERSAL, DetailFile
from gasday.reports.tables import csv_line, guarded, text
from gasday.settlement.month.reconcile import Detail
from gasday.store.journal import View
from gasday.tariff.figures import Figures
from gasday.tariff.reconciliation import AMOUNT_PLACES
from gasday.tariff.units import DT_PLACES
from gasday.tariff.words import Account

_IS_PLAIN = re.compile(r"(\w[\w .:-]*)?").fullmatch


def header(file: DetailFile) -> str:
    return csv_line((*BOOKING_COLUMNS, *file.columns))


def _negated(file: DetailFile, row: str) -> str:
    cells = zip(file.columns, next(csv.reader([row])), strict=True)
    return csv_line(_negative(value) if column in file.summed else value for column, value in cells)


def _negative(number: str) -> str:
    if not number or not Decimal(number):
        return number
    return number.removeprefix("-") if number.startswith("-") else f"-{number}"


def daily_rows(figures: Iterable[Figures]) -> list[str]:
    return [csv_line(guarded(text(getattr(day, column), column)) for column in DAILY.columns) for day in figures]


@lru_cache(maxsize=5000)
def iso(day: int) -> str:
    return date.fromordinal(day).isoformat()


def cell(name: str) -> str:
    """Write text as a cell of CSV that a spreadsheet will not run. Most names need nothing done to them."""
    if name.isalnum() or _IS_PLAIN(name):
        return name
    return csv_line([guarded(name)]).removesuffix("\n")


def fixed(units: int | None, places: int) -> str:
    """Write a scaled integer as text without a Decimal, since there may be millions."""
    if units is None:
        return ""
    digits = str(units)
    if len(digits) <= places + 1:
        digits = digits.zfill(places + (2 if units < 0 else 1))
    return f"{digits[:-places]}.{digits[-places:]}"


@lru_cache(maxsize=20_000)
def read_dt(btu: int | None) -> str:
    """Write a read, or a share of one. Meters count in whole units, so the same few quantities keep coming."""
    return fixed(btu, DT_PLACES)


def day_cells(detail: Detail) -> str:
    """Write a detail's first_day, last_day, etu_dt, adjustment_dt and amount, which its ESCO's statement repeats."""
    _, (first_day, last_day, _, _), _, priced = detail
    etu, adjustment, amount = priced or (None, None, None)
    return (
        f"{iso(first_day)},{iso(last_day)},"
        f"{fixed(etu, DT_PLACES)},{fixed(adjustment, DT_PLACES)},{fixed(amount, AMOUNT_PLACES)}"
    )


def read_rows(details: Iterable[Detail], of_days: Iterable[str], accounts: dict[str, Account], view: View) -> list[str]:
    """Write each detail as a row of `formats.READS`. `of_days` are their `day_cells`."""
    owners = {name: f"{cell(account.esco)},{cell(name)}" for name, account in accounts.items()}
    return [
        f"{owners[stretch.row.account]},{cell(read.service_point)},{iso(read.first_day)},{iso(read.last_day)},"
        f"{read_dt(read_btu)},{read.quality},{view.origin(read.import_id)},{read.line},{cells}\n"
        for (read, stretch, read_btu, _), cells in zip(details, of_days, strict=True)
    ]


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


def points_named(rows: Iterable[str]) -> set[str]:
    """Name the points of these rows of `formats.READS`. A leading apostrophe may be a guard or the name's own."""
    at = READS.columns.index("service_point")
    names = {cells[at] for cells in csv.reader(rows)}
    return names | {name.removeprefix("'") for name in names}
