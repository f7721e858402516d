"""CSV, and its kin with tabs, semicolons or bars."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import (
    BLOCK_ROWS,
    WHOLE_HEADER,
    Block,
    Grid,
    HeaderScore,
    long_cell,
    too_many_columns,
    too_many_rows,
)

_DELIMITERS = ",;\t|"
_QUOTED = re.compile(rb'"[^"]*"')
_LINE_END = re.compile(r"\r\n|\r|\n")
# Read after the last line. If it ends up inside a cell, a quote was left open.
_END = "\ufdd0"
_STRIDE = 4096


def read(data: bytes, encoding: str, score: HeaderScore) -> Grid:
    _check_size(data)
    csv.field_size_limit(limits.CELL_CHARACTERS)
    head = list(islice(_lines(data, encoding), limits.LINES_ABOVE_HEADER + 1))
    if any("\0" in line for line in head[:1]):
        raise UnreadableError("it is not text; the formats are CSV, TSV, xlsx, xls and JSON")
    delimiter = _delimiter(head, score)
    # In UTF-16 and UTF-32 a line end has zero bytes beside it.
    has_last_line_end = data[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))
    text = _Text(data, encoding, delimiter)
    return Grid(text.blocks, delimiter, lacks_last_line_end=not has_last_line_end, text=text)


def _delimiter(head: list[str], score: HeaderScore) -> str:
    """Choose the delimiter that makes the best header of some line."""
    best = dict.fromkeys(_DELIMITERS, 0)
    for line in head:
        best = {mark: max(so_far, score(line.split(mark, limits.COLUMNS))) for mark, so_far in best.items()}
        if max(best.values()) >= WHOLE_HEADER:
            break
    return max(best, key=best.__getitem__)


def _check_size(data: bytes) -> None:
    if len(data) > limits.ROWS and any(end in data and data.count(end) > limits.ROWS for end in (b"\n", b"\r")):
        raise too_many_rows()
    # Only a line that covers a whole stride is looked at, so that a file of short lines costs next to nothing.
    size, end = limits.LINE_BYTES, 0
    for at in range(0, len(data) - _STRIDE + 1, _STRIDE):
        if at < end or data.find(b"\n", at, at + _STRIDE) >= 0 or data.find(b"\r", at, at + _STRIDE) >= 0:
            continue
        start = max(data.rfind(mark, max(at - 2 * _STRIDE, 0), at) for mark in (b"\n", b"\r")) + 1
        line = data[start : start + size + 1].splitlines()[0]
        end = start + len(line)
        if len(line) > size:
            cause = f"a line or a cell is over the limit of {size // 1024} KB a line"
            raise UnreadableError(cause, _line_at(data, start))
        if max(map(_QUOTED.sub(b"", line).count, _DELIMITERS.encode())) >= limits.COLUMNS:
            raise too_many_columns(_line_at(data, start))


def _line_at(data: bytes, at: int) -> int:
    return max(data.count(b"\n", 0, at), data.count(b"\r", 0, at)) + 1


def _lines(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


class _Text:
    def __init__(self, data: bytes, encoding: str, delimiter: str) -> None:
        self._data, self._encoding, self._delimiter = data, encoding, delimiter
        self.has_rows_of_several_lines = False

    def lines(self) -> Iterator[str]:
        return _lines(self._data, self._encoding)

    def _reader(self, lines: Iterable[str]) -> Any:
        return csv.reader(chain(lines, [_END]), delimiter=self._delimiter, skipinitialspace=True)

    def rows_on(self, lines: list[str]) -> list[list[str]] | None:
        try:
            *rows, _end = self._reader(lines)
        except csv.Error:
            return None
        return rows if len(rows) == len(lines) else None

    def blocks(self) -> Iterator[Block]:
        reader = self._reader(self.lines())
        done = 0
        while True:
            try:
                rows = list(islice(reader, BLOCK_ROWS))
            except csv.Error as error:
                if "field limit" in str(error):
                    raise long_cell(reader.line_num) from None
                raise UnreadableError(f"it is not valid CSV: {error}", reader.line_num) from None
            if not rows:
                return
            if max(map(len, rows)) > limits.COLUMNS:
                raise too_many_columns()
            lines: Sequence[int] = range(done + 1, reader.line_num + 1)
            if len(lines) != len(rows):
                lines, self.has_rows_of_several_lines = _first_lines(rows, done + 1, self._delimiter), True
            done = reader.line_num
            if rows[-1] == [_END]:
                rows.pop()
            yield lines[: len(rows)], rows


def _first_lines(rows: list[list[str]], line: int, delimiter: str) -> list[int]:
    """Give the line on which each row starts, when some quoted cell runs over several lines."""
    lines = []
    # Two stray quotes in one column swallow a row's worth of delimiters.
    delimiters_in_a_row = max(max(map(len, rows)) - 1, 1)
    for row in rows:
        lines.append(line)
        enough = min(delimiters_in_a_row, len(row) - 1) or delimiters_in_a_row
        for cell in row:
            _, *more = _LINE_END.split(cell)
            holds_a_row = more and cell.count(delimiter) >= enough
            if holds_a_row or (cell.endswith(_END) and row != [_END]):
                raise UnreadableError("a quote is opened and not closed, so rows run together", line)
            line += len(more)
        line += 1
    return lines
