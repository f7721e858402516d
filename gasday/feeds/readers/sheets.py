"""A workbook's sheets as rows of text, whichever format they came in."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from python_calamine import CalamineSheet, SheetMetadata, SheetVisibleEnum

from gasday.feeds.readers.grid import ERROR_CELL

Rows = Iterator[tuple[int, list[str]]]
"""Each row that is not empty, after its line."""
Cells = set[tuple[int, int]]
"""Lines and columns, both counted from 1."""


class Merged(NamedTuple):
    """A range of merged cells. Lines count from 1, and columns from 0."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


class Contents(NamedTuple):
    rows: Callable[[], Rows]
    merged: list[Merged]


class Sheet(NamedTuple):
    name: str
    is_hidden: bool
    load: Callable[[], Contents]


def is_hidden(sheet: SheetMetadata) -> bool:
    return sheet.visible != SheetVisibleEnum.Visible


def merged_in(sheet: CalamineSheet) -> list[Merged]:
    ranges = sheet.merged_cell_ranges or ()
    return [Merged(top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in ranges]


def rows_of(sheet: CalamineSheet, errors: Cells, mark: str) -> Rows:
    if sheet.start is None:
        return
    # calamine gives the empty rows above the first cell, but not the empty columns to its left.
    _, first_column = sheet.start
    left = [""] * first_column
    broken: dict[int, list[int]] = {}
    for line, column in errors:
        broken.setdefault(line, []).append(column)
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if cells.count("") == len(cells) and line not in broken:
            continue
        row = left + [_text(cell, mark) for cell in cells]
        for column in broken.get(line, ()):
            row += [""] * (column - len(row))
            row[column - 1] = ERROR_CELL
        yield line, row


def _text(cell: object, mark: str) -> str:
    if isinstance(cell, float):
        # Fifteen digits are what the spreadsheet itself holds to be exact.
        return f"{cell:.15g}".replace(".", mark)
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(timespec="seconds") if cell.year < 9999 else "9999-12-31"
    if isinstance(cell, timedelta):
        # A cell formatted as [h]:mm, as an hour ending of 24:00 is.
        return "{}:{:02}".format(*divmod(round(cell / timedelta(minutes=1)), 60))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
