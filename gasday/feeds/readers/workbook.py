"""xlsx. The archive is checked first, because calamine unpacks without limit and shows an error cell as a blank."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook

from gasday.errors import nearest
from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import ERROR_CELL, WHOLE_HEADER, Block, Grid, HeaderScore, in_blocks
from gasday.feeds.readers.workbook_checks import Cells, check


def read(data: bytes, wanted: str | None, score: HeaderScore, mark: str) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            errors = check(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted and wanted not in book.sheet_names:
            raise UnreadableError(f"there is no sheet {wanted!r}{nearest(wanted, book.sheet_names)}")
        name, sheet = _best_sheet(book, [wanted] if wanted else book.sheet_names, score)
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise UnreadableError(f"it is not a whole xlsx workbook ({type(error).__name__})") from None
    return Grid(partial(_blocks, sheet, errors.get(name, set()), mark), None)


def _best_sheet(book: CalamineWorkbook, names: list[str], score: HeaderScore) -> tuple[str, CalamineSheet]:
    scores, chosen = {}, None
    for name in names:
        sheet = book.get_sheet_by_name(name)
        head = islice(_rows(sheet, set(), "."), limits.LINES_ABOVE_HEADER + 1)
        scores[name] = max((score(row) for _, row in head), default=0)
        if chosen is None or scores[name] > scores[chosen[0]]:
            chosen = name, sheet
    if chosen is None:
        raise UnreadableError("the workbook has no sheets")
    rivals = [name for name in names if scores[name] >= min(scores[chosen[0]], WHOLE_HEADER) > 0]
    if len(rivals) > 1:
        raise UnreadableError(f"the sheets {', '.join(rivals)} could each be meant; choose one with --sheet")
    return chosen


def _rows(sheet: CalamineSheet, errors: Cells, mark: str) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is None:
        return
    # calamine gives the empty rows above the first cell, but not the empty columns to its left.
    left = [""] * sheet.start[1]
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


def _blocks(sheet: CalamineSheet, errors: Cells, mark: str) -> Iterator[Block]:
    return in_blocks(_rows(sheet, errors, mark))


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
