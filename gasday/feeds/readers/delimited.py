"""CSV, and its kin with tabs, semicolons or bars."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import BLOCK_ROWS, Block, Grid, HeaderScore, long_cell, too_many_columns, too_many_rows

_DELIMITERS = ",;\t|"
_LINE_END = re.compile(r"\r\n|\r|\n")
# Read after the last line. If it ends up inside a cell, a quote was left open.
_END = "\ufdd0"


def read(data: bytes, encoding: str, score: HeaderScore) -> Grid:
    _check_size(data)
    csv.field_size_limit(limits.CELL_CHARACTERS)
    head = list(islice(_lines(data, encoding), limits.LINES_ABOVE_HEADER + 1))
    if any("\0" in line for line in head[:1]):
        raise UnreadableError("it is not text; the formats are CSV, TSV, xlsx and JSON")
    delimiter = max(_DELIMITERS, key=lambda mark: max((score(line.split(mark)) for line in head), default=0))
    return Grid(partial(_blocks, data, encoding, delimiter), delimiter)


def _check_size(data: bytes) -> None:
    if len(data) > limits.ROWS and max(data.count(b"\n"), data.count(b"\r")) > limits.ROWS:
        raise too_many_rows()
    size = limits.LINE_BYTES
    for start in range(0, len(data) - size + 1, size):
        if data.find(b"\n", start, start + size) < 0 and data.find(b"\r", start, start + size) < 0:
            cause = f"a line or a cell is over the limit of {size // 1024} KB a line"
            raise UnreadableError(cause, data.count(b"\n", 0, start) + 1)


def _lines(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


def _blocks(data: bytes, encoding: str, delimiter: str) -> Iterator[Block]:
    reader = csv.reader(chain(_lines(data, encoding), [_END]), delimiter=delimiter, skipinitialspace=True)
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
        one_line_each = reader.line_num - done == len(rows)
        lines = range(done + 1, reader.line_num + 1) if one_line_each else _first_lines(rows, done + 1, delimiter)
        done = reader.line_num
        if rows[-1] == [_END]:
            rows.pop()
        yield lines[: len(rows)], rows


def _first_lines(rows: list[list[str]], line: int, delimiter: str) -> list[int]:
    """Where each row starts, when some quoted cell runs over several lines."""
    lines = []
    for row in rows:
        lines.append(line)
        for cell in row:
            _, *more = _LINE_END.split(cell)
            holds_a_row = any(text.count(delimiter) >= max(len(row) - 1, 1) for text in more)
            if holds_a_row or (cell.endswith(_END) and row != [_END]):
                raise UnreadableError("a quote is opened and not closed, so rows run together", line)
            line += len(more)
        line += 1
    return lines
