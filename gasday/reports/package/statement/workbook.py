"""Laying sheets out as a workbook, which is the same bytes whenever it is made."""

from collections.abc import Sequence
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from gasday.reports.tables import Row

TEXT, DATE, WHOLE = "@", "yyyy-mm-dd", "#,##0"
NUMBER, FINE, PRICE, MONEY = "#,##0.0#####", "#,##0.000000", "0.0000##", "$#,##0.00_);($#,##0.00)"
_HEAD = {"bold": True, "bg_color": "#1F3A5F", "font_color": "white", "text_wrap": True, "valign": "vcenter"}
_FIRST_ROW = 4
_POINTS_A_LINE = 15
_WIDEST = 70
_MARGIN = 3


class Column(NamedTuple):
    """`name` is the key of its cells, and what the formulas call it."""

    name: str
    heading: str
    style: str = TEXT
    width: int = 13
    is_kept: bool = False
    """Whether it is shown even when it is empty throughout."""


def kept(*columns: Column) -> tuple[Column, ...]:
    """Mark the columns that an ESCO's programs may rely on, which never move or go."""
    return tuple(column._replace(is_kept=True) for column in columns)


class Sheet(NamedTuple):
    name: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    total: Row | None = None
    shows_names: bool = False
    """Whether each column's name stands above its heading."""
    title: str = ""
    byline: str = ""


def write_workbook(path: Path, esco: str, period: str, dated: date, sheets: Sequence[Sheet]) -> None:
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.combine(dated, time(0))})
        for sheet in sheets:
            page = _new_page(book, sheet.name)
            # Every piece of text goes through write_string, which never makes a formula or a link.
            page.write_string(0, 0, esco, book.add_format({"bold": True, "font_size": 16}))
            page.write_string(1, 0, f"{sheet.title or sheet.name}, {period}")
            if sheet.byline:
                page.write_string(2, 0, sheet.byline, book.add_format({"valign": "top"}))
                page.set_row(2, 2 * _POINTS_A_LINE)
            _write_table(book, page, sheet)
            _fit_wrapped_rows(page, sheet)
            _write_notes(book, page, sheet)


def _new_page(book: Any, name: str) -> Any:
    page = book.add_worksheet(name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.set_paper(1)
    page.fit_to_pages(1, 0)
    page.repeat_rows(_FIRST_ROW - 1)
    page.freeze_panes(_FIRST_ROW, 0)
    page.set_row(_FIRST_ROW - 1, 3 * _POINTS_A_LINE)
    return page


def _write_table(book: Any, page: Any, sheet: Sheet) -> None:
    for at, column in enumerate(_shown(sheet)):
        align = {"align": "left", "indent": 1} if column.style in (TEXT, DATE) else {"align": "right"}
        look = {"num_format": column.style, "valign": "top", "text_wrap": column.style == TEXT, **align}
        page.set_column(at, at, _width(column, sheet))
        if sheet.shows_names:
            small = book.add_format(align | {"font_size": 8, "font_color": "#555555"})
            page.write_string(_FIRST_ROW - 2, at, column.name, small)
        page.write_string(_FIRST_ROW - 1, at, column.heading, book.add_format(_HEAD | align))
        ruled = book.add_format(look | {"bottom": 1, "bottom_color": "#D9DEE5"})
        for number, row in enumerate(sheet.rows, _FIRST_ROW):
            _write_cell(page, number, at, row.get(column.name), ruled)
        if sheet.total:
            bold = book.add_format(look | {"bold": True, "top": 1})
            _write_cell(page, _FIRST_ROW + len(sheet.rows), at, sheet.total.get(column.name), bold)


def _shown(sheet: Sheet) -> list[Column]:
    """Leave out the columns that are empty throughout."""
    return [
        column
        for column in sheet.columns
        if column.is_kept or any(row.get(column.name) not in (None, "") for row in sheet.rows)
    ]


def _width(column: Column, sheet: Sheet) -> int:
    """Widen a column of text for long names, up to a limit beyond which they wrap."""
    if column.style != TEXT:
        return column.width
    longest = max(len(str(row.get(column.name) or "")) for row in sheet.rows) if sheet.rows else 0
    return max(column.width, min(longest + _MARGIN, _WIDEST))


def _fit_wrapped_rows(page: Any, sheet: Sheet) -> None:
    """Set the height of each row whose text wraps, which not every spreadsheet does by itself."""
    names = [column.name for column in sheet.columns if column.style == TEXT]
    for number, row in enumerate(sheet.rows, _FIRST_ROW):
        longest = max(len(str(row.get(name))) for name in names)
        if longest > _WIDEST - _MARGIN:
            page.set_row(number, _POINTS_A_LINE * (longest // (_WIDEST - 2 * _MARGIN) + 1))


def _write_cell(page: Any, row: int, column: int, value: object, look: Any) -> None:
    (page.write_string if value and isinstance(value, str) else page.write)(row, column, value, look)


def _write_notes(book: Any, page: Any, sheet: Sheet) -> None:
    """Put the notes under the table, each wrapped to its width."""
    columns = _shown(sheet)
    width = sum(_width(column, sheet) for column in columns)
    look = book.add_format({"italic": True, "font_color": "#555555", "text_wrap": True, "valign": "top"})
    for number, note in enumerate(sheet.notes, _FIRST_ROW + len(sheet.rows) + 2):
        page.merge_range(number, 0, number, len(columns) - 1, "", look)
        page.write_string(number, 0, note, look)
        page.set_row(number, _POINTS_A_LINE * (len(note) // width + 1))
