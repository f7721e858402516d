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

Row = Mapping[str, object]
_MONEY = ("amount", "cashout_amount")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_WIDEST = 60


def text(value: object, column: str = "") -> str:
    if isinstance(value, Decimal):
        return cents(value) if column in _MONEY else plain(value)
    if isinstance(value, datetime):
        return value.astimezone(EASTERN).isoformat(timespec="seconds")
    return "" if value is None else str(value)


def guarded(cell: str) -> str:
    """Text that a spreadsheet would run gets a leading apostrophe."""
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
    """Decimals become strings, so that no reader turns them into floats."""
    if isinstance(value, Mapping):
        return {str(key): jsonable(each, str(key)) for key, each in value.items()}
    if isinstance(value, list):
        return [jsonable(each) for each in value]
    return value if value is None or isinstance(value, int) else text(value, column)


def json_lines(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    before = "[\n"
    for row in rows:
        yield f"{before}  {json.dumps(jsonable({column: row[column] for column in columns}), ensure_ascii=False)}"
        before = ",\n"
    yield "[]\n" if before == "[\n" else "\n]\n"


def table_lines(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    """Columns that are empty throughout are left out, to keep the table narrow."""
    cells = [[printable(text(row[column], column)) for column in columns] for row in rows]
    laid_out = []
    for at, column in enumerate(columns):
        values = [row[at] for row in cells]
        if any(values) or not cells:
            width = min(_WIDEST, max(map(len, [column, *values])))
            pad = str.rjust if all(_NUMBER.fullmatch(value) for value in values if value) else str.ljust
            laid_out.append([pad(value, width) for value in (column, "-" * width, *values)])
    for line in zip(*laid_out, strict=True):
        yield "  ".join(line).rstrip() + "\n"


def printable(cell: str) -> str:
    """Without anything that a terminal would act on."""
    return cell if cell.isprintable() else "".join(each if each.isprintable() else " " for each in cell)
