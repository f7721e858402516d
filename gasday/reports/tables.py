"""Rows as CSV, JSON or an aligned table."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from gasday.tariff.calendar import EASTERN
from gasday.tariff.numbers import cents, plain
from gasday.wording import printable

Row = Mapping[str, object]
_MONEY = ("amount", "cashout_amount")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def text(value: object, column: str = "") -> str:
    """Write a value as a cell. A column of money gets two decimals."""
    if isinstance(value, Decimal):
        return cents(value) if column in _MONEY else plain(value)
    if isinstance(value, datetime):
        return value.astimezone(EASTERN).isoformat(timespec="seconds")
    return "" if value is None else str(value)


def guarded(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{cell}" if cell.startswith(_STARTS_A_FORMULA) and not _NUMBER.fullmatch(cell) else cell


def csv_line(cells: Iterable[str]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(cells)
    return out.getvalue()


def csv_lines(columns: Sequence[str], rows: Iterable[Row], for_spreadsheet: bool = False) -> Iterator[str]:
    yield csv_line(map(guarded, columns) if for_spreadsheet else columns)
    for row in rows:
        cells = (text(row[column], column) for column in columns)
        yield csv_line(map(guarded, cells) if for_spreadsheet else cells)


def as_csv(columns: Sequence[str], rows: Iterable[Row], for_spreadsheet: bool = False) -> bytes:
    return "".join(csv_lines(columns, rows, for_spreadsheet)).encode()


def jsonable(value: object, column: str = "") -> object:
    """Make a value fit for JSON. Decimals become strings, so that no reader turns them into floats."""
    if isinstance(value, Mapping):
        return {str(key): jsonable(each, str(key)) for key, each in value.items()}
    if isinstance(value, list):
        return [jsonable(each) for each in value]
    return value if value is None or isinstance(value, int) else text(value, column)


def json_lines(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    """Write a JSON list with one row on each line."""
    is_first = True
    for row in rows:
        yield "[\n  " if is_first else ",\n  "
        yield json.dumps(jsonable({column: row[column] for column in columns}), ensure_ascii=False)
        is_first = False
    yield "[]\n" if is_first else "\n]\n"


def table_lines(columns: Sequence[str], rows: Iterable[Row], width: int | None = None) -> Iterator[str]:
    """Align the rows, within `width` if there is one. Columns that are empty throughout are left out."""
    from gasday.reports.columns import Column, fitted_lines, unfitted_lines

    rows = list(rows)
    shown = []
    for name in columns:
        cells = [printable(text(row[name], name)) for row in rows]
        if any(cells) or not rows:
            shown.append(Column(name, cells, is_numeric=all(_NUMBER.fullmatch(cell) for cell in cells if cell)))
    return unfitted_lines(shown) if width is None else fitted_lines(shown, width)
