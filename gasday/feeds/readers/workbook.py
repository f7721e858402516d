"""xlsx. The archive is checked first, because calamine unpacks without limit and shows an error cell as a blank."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook

from gasday.errors import nearest
from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import ERROR_CELL, WHOLE_HEADER, Block, Grid, HeaderScore, in_blocks, too_many_columns

_REFERENCE = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)""")
_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d+)""")
# An error, or a formula that was saved without its result.
_NO_VALUE = re.compile(
    rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["']e["'][^<>]*>)"""
    rb"""|(<c\s(?![^<>]*t="str")[^<>]*>)<f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v\s*/>|<v></v>)?</c>"""
)
Cells = set[tuple[int, int]]


def read(data: bytes, wanted: str | None, score: HeaderScore) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            errors = _check(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted and wanted not in book.sheet_names:
            raise UnreadableError(f"there is no sheet {wanted!r}{nearest(wanted, book.sheet_names)}")
        name, sheet = _best_sheet(book, [wanted] if wanted else book.sheet_names, score)
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise UnreadableError(f"it is not a whole xlsx workbook ({type(error).__name__})") from None
    return Grid(partial(_blocks, sheet, errors.get(name, set())), None)


def _best_sheet(book: CalamineWorkbook, names: list[str], score: HeaderScore) -> tuple[str, CalamineSheet]:
    scores, chosen = {}, None
    for name in names:
        sheet = book.get_sheet_by_name(name)
        head = islice(_rows(sheet, set()), limits.LINES_ABOVE_HEADER + 1)
        scores[name] = max((score(row) for _, row in head), default=0)
        if chosen is None or scores[name] > scores[chosen[0]]:
            chosen = name, sheet
    if chosen is None:
        raise UnreadableError("the workbook has no sheets")
    rivals = [name for name in names if scores[name] >= min(scores[chosen[0]], WHOLE_HEADER) > 0]
    if len(rivals) > 1:
        raise UnreadableError(f"the sheets {', '.join(rivals)} could each be meant; choose one with --sheet")
    return chosen


def _check(archive: zipfile.ZipFile) -> dict[str, Cells]:
    """Refuse a workbook that is over a limit, and give each sheet's cells that hold no usable value."""
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise UnreadableError(f"it unpacks to over the limit of {limits.UNPACKED_BYTES // limits.MB} MB; use CSV")
    errors = {member.filename: _scan(archive, member) for member in archive.infolist()}
    targets = {link.get("Id"): link.get("Target", "") for link in _index(archive, "xl/_rels/workbook.xml.rels")}
    return {
        sheet.get("name", ""): errors.get("xl/" + targets[value].removeprefix("/").removeprefix("xl/"), set())
        for sheet in _index(archive, "xl/workbook.xml")
        for key, value in sheet.items()
        if sheet.tag.endswith("}sheet") and key.endswith("}id")
    }


def _index(archive: zipfile.ZipFile, name: str) -> Iterator[ElementTree.Element]:
    with archive.open(name) as member:
        return ElementTree.fromstring(member.read(10 * limits.MB)).iter()


def _scan(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Cells:
    errors: Cells = set()
    width = height = 1
    with archive.open(member) as stream:
        tail = b""
        while chunk := stream.read(limits.MB):
            text, tail = tail + chunk, chunk[-4096:]
            references = _REFERENCE.findall(text)
            width = max([width, *map(_column, {letters for letters, _ in references})])
            height = max([height, *map(int, {row for _, row in references}), *map(int, _ROW.findall(text))])
            if width > limits.COLUMNS:
                raise too_many_columns()
            if width * height > limits.SHEET_CELLS:
                raise UnreadableError(f"a sheet spans over the limit of {limits.SHEET_CELLS:,} cells; use CSV")
            for tags in _NO_VALUE.findall(text):
                errors.update((int(row), _column(letters)) for letters, row in _REFERENCE.findall(b"".join(tags)))
    return errors


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4].upper())))


def _rows(sheet: CalamineSheet, errors: Cells) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is None:
        return
    # calamine gives the empty rows above the first cell, but not the empty columns to its left.
    left = [""] * sheet.start[1]
    marks: dict[int, list[int]] = {}
    for line, column in errors:
        marks.setdefault(line, []).append(column)
    for line, cells in enumerate(sheet.iter_rows(), 1):
        row = left + [_text(cell) for cell in cells]
        for column in marks.get(line, ()):
            row += [""] * (column - len(row))
            row[column - 1] = ERROR_CELL
        yield line, row


def _blocks(sheet: CalamineSheet, errors: Cells) -> Iterator[Block]:
    return in_blocks(_rows(sheet, errors))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Fifteen digits are what the spreadsheet itself holds to be exact.
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(timespec="seconds") if cell.year < 9999 else "9999-12-31"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
