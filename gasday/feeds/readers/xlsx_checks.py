"""A pass over a workbook's XML in bounded memory: its limits, and the cells that hold no usable value."""

import copy
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from xml.etree import ElementTree

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import long_cell, too_many_columns
from gasday.feeds.readers.sheets import Cells

_REFERENCE = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)""")
_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d+)""")
# References are optional: without one, a row or a cell follows the one before.
_UNPLACED = re.compile(rb"""<(?:\w+:)?(?:c|row)(?=[\s/>])(?![^<>]*\br=["'])""")
_ROW_OR_CELL = re.compile(rb"""<(?:\w+:)?(c|row)(?=[\s/>])(?:[^<>]*?\br=["']([A-Za-z]*)(\d+))?""")
# An error, or a formula that was saved without its result.
_NO_VALUE = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\bt=["']e["']"""
    rb"""|<c(?=[\s>])(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v\s*/>|<v></v>)?</c>"""
)
_CELL_END = re.compile(rb".*</(?:\w+:)?(?:c|row|si)>", re.DOTALL)
_SHARED = re.compile(rb"<(?:\w+:)?si(?=[\s/>])")
_USE_OF_SHARED = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d+)""")
_SHARED_COUNT = re.compile(rb"""\buniqueCount=["'](\d+)""")
_SHORT_TEXT = 100


def check(archive: zipfile.ZipFile) -> dict[str, Cells]:
    """Refuse a workbook that is over a limit, and give each sheet's cells that hold no usable value."""
    _check_unpacked(sum(member.file_size for member in archive.infolist()))
    long_texts: dict[int, int] = {}
    for member in archive.infolist():
        if "sharedstrings" in member.filename.lower():
            long_texts |= _long_shared_texts(_pieces(archive, member))
    targets = {link.get("Id"): link.get("Target", "") for link in _index(archive, "xl/_rels/workbook.xml.rels")}
    parts = {
        sheet.get("name", ""): "xl/" + targets[value].removeprefix("/").removeprefix("xl/").lower()
        for sheet in _index(archive, "xl/workbook.xml")
        for key, value in sheet.items()
        if sheet.tag.endswith("}sheet") and key.endswith("}id")
    }
    errors = {}
    for member in archive.infolist():
        name, sheet = member.filename.lower().replace("\\", "/"), _Sheet(long_texts)
        if name in parts.values() or name.endswith("styles.xml"):
            for piece in _pieces(archive, member):
                sheet.take(piece)
            sheet.check_filled()
            errors[name] = sheet.errors
    return {name: errors[part] for name, part in parts.items()}


def _check_unpacked(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise UnreadableError(f"it unpacks to over the limit of {limits.UNPACKED_BYTES // limits.MB} MB; use CSV")


def _index(archive: zipfile.ZipFile, name: str) -> Iterator[ElementTree.Element]:
    with archive.open(name) as member:
        return ElementTree.fromstring(member.read(10 * limits.MB)).iter()


def _pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Give the member's XML in pieces, never cut inside a cell or a shared text."""
    # zipfile stops at the size that the archive states, and calamine does not.
    unbounded, size, rest = copy.copy(member), 0, b""
    unbounded.file_size += 1
    with archive.open(unbounded) as stream:
        while chunk := stream.read(limits.MB):
            if (size := size + len(chunk)) > member.file_size:
                raise zipfile.BadZipFile
            text = rest + chunk
            whole = _CELL_END.match(text)
            end = whole.end() if whole else 0
            if not whole and not re.search(rb"<(?:\w+:)?(?:t|v)[\s>]", text):
                end = max(text.rfind(b"<"), 0)
            if len(rest := text[end:]) > 2 * limits.MB:
                raise long_cell(None)
            yield text[:end]
    yield rest


def _long_shared_texts(pieces: Iterator[bytes]) -> dict[int, int]:
    """Give the size of each long shared text, by its number. calamine copies it into every cell that uses it."""
    sizes, number = {}, 0
    for piece in pieces:
        before, *texts = _SHARED.split(piece)
        sizes.update({at: len(text) for at, text in enumerate(texts, number) if len(text) > _SHORT_TEXT})
        number += len(texts)
        if max([number, *map(int, _SHARED_COUNT.findall(before))]) > limits.SHEET_CELLS:
            raise _too_many_cells()
    return sizes


class _Sheet:
    """Measures a sheet as its XML goes by, and notes its error cells."""

    def __init__(self, long_texts: dict[int, int]) -> None:
        self.errors: Cells = set()
        self._long_texts = long_texts
        self._width = self._height = self._cells = self._row = self._column = self._text_size = 0

    def take(self, xml: bytes) -> None:
        if _UNPLACED.search(xml) or _NO_VALUE.search(xml):
            self._walk(xml)
        elif references := _REFERENCE.findall(xml):
            self._cells += len(references)
            self._width = max(self._width, *map(_column, {letters for letters, _ in references}))
            self._height = max(self._height, *map(int, {row for _, row in references}))
            last_letters, _ = references[-1]
            self._column = _column(last_letters)
        self._row = max([self._row, *map(int, _ROW.findall(xml))])
        if self._width > limits.COLUMNS:
            raise too_many_columns()
        if max(self._width * self._height, self._cells, self._row) > limits.SHEET_CELLS:
            raise _too_many_cells()
        if self._long_texts:
            uses = Counter(_USE_OF_SHARED.findall(xml))
            self._text_size += sum(self._long_texts.get(int(number), 0) * count for number, count in uses.items())
            _check_unpacked(self._text_size)

    def _walk(self, xml: bytes) -> None:
        for tag in _ROW_OR_CELL.finditer(xml):
            name, letters, row = tag.groups()
            if name == b"row":
                self._row, self._column = int(row or self._row + 1), 0
                continue
            self._row, self._column = int(row or self._row), _column(letters) if letters else self._column + 1
            self._width, self._height = max(self._width, self._column), max(self._height, self._row)
            self._cells += 1
            if _NO_VALUE.match(xml, tag.start()):
                self.errors.add((self._row, self._column))

    def check_filled(self) -> None:
        """Refuse a sheet that is nearly all empty, since calamine sets memory aside for every cell of its span."""
        if self._width * self._height - 3 * self._cells > limits.EMPTY_SHEET_CELLS:
            raise UnreadableError(
                f"a sheet reaches row {self._height:,} and column {self._width}, which is over the limit of "
                f"{limits.EMPTY_SHEET_CELLS:,} empty cells; delete the stray cell, or use CSV"
            )


def _too_many_cells() -> UnreadableError:
    return UnreadableError(f"a sheet spans over the limit of {limits.SHEET_CELLS:,} cells; use CSV")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4].upper())))
