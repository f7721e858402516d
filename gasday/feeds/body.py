"""The rows under a header, made regular: no blank rows, repeated headers or closing notes."""

import re
from collections import Counter, deque
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

from gasday.feeds import limits
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.readers.grid import WHOLE_HEADER, Block, Grid, HeaderScore
from gasday.feeds.values.dates import is_date
from gasday.feeds.values.text import fold, trim

_THOUSANDS = re.compile(r"[-$(]*\d{1,3},\d{3}(\.\d+)?\)?")


class Top(NamedTuple):
    """A header's line and cells, and the rows above it."""

    line: int
    cells: list[str]
    titles: list[list[str]]


def find_header(grid: Grid, score: HeaderScore) -> Top | None:
    """Find the likeliest header, or None if there is nothing in the file."""
    best, best_score = None, -1
    seen: list[list[str]] = []
    for lines, rows in grid.blocks():
        for line, row in zip(lines, rows, strict=True):
            if not any(map(trim, row)):
                continue
            if (points := score(row)) > best_score:
                best, best_score = Top(line, row, list(seen)), points
            seen.append(row)
            if best_score >= WHOLE_HEADER or len(seen) > limits.LINES_ABOVE_HEADER:
                return best
    return best


class Body:
    """Gives batches in which every row has as many cells as the header. `used` are the columns that are read."""

    def __init__(self, grid: Grid, top: Top, used: Collection[int], units_row: list[str], findings: Findings) -> None:
        self._grid, self._header_line, self._used, self._findings = grid, top.line, used, findings
        self._header = [trim(cell) for cell in top.cells]
        self._units_row = units_row
        self._first_heading = top.cells[0]
        self._named = max(at for at, cell in enumerate(self._header, 1) if cell)
        self._folded = [fold(cell) for cell in top.cells[: self._named]]
        self._notes: list[tuple[int, str]] = []
        self.count = 0
        self.lone_figures: list[tuple[int, list[str]]] = []
        """The closing notes that are only a number, and so may be totals with no label."""
        self._last_blocks: deque[Block] = deque(maxlen=2)
        self._widths: Counter[int] = Counter()
        """How many rows have each number of cells."""

    @property
    def notes(self) -> list[str]:
        """The closing notes, once the rows have been read."""
        return [note for _, note in self._notes]

    def batches(self, size: int) -> Iterator[Block]:
        blocks: list[Block] = []
        count = 0
        for block in self._grid.blocks():
            is_regular = self._is_regular(*block)
            lines, rows = block if is_regular else self._regular(*block)
            if is_regular:
                self._widths[len(self._header)] += len(rows)
            self._last_blocks.append(block)
            blocks.append((lines, rows))
            count += len(rows)
            self.count += len(rows)
            if count >= size or count * len(self._header) >= limits.BATCH_CELLS:
                yield _joined(blocks)
                blocks, count = [], 0
        if count:
            yield _joined(blocks)

    def check_the_last_row(self) -> None:
        """Refuse a file that stops in the middle of a row: one with no line end, and fewer cells than any other."""
        lines, rows = _joined(self._last_blocks)
        if not self._grid.lacks_last_line_end or lines[-1] <= self._header_line:
            return
        *others, last = rows
        widths = self._widths.copy()
        if self._notes and lines[-1] in dict(self._notes):
            # One cell is a closing note, unless it is the start of what the rows have in their first column.
            start = trim(last[0])
            above = (row[0] for line, row in zip(lines, others, strict=False) if row and line > self._header_line)
            if not start or not any(_could_start(start, trim(cell)) for cell in above):
                return
        elif any(map(trim, last)):
            widths[len(last)] -= 1
        else:
            return
        if len(last) < min(+widths, default=self._named):
            cause = "it has fewer cells than the other rows and no line end, so the file was cut short"
            raise UnreadableError(cause, lines[-1], "row", (self._grid.delimiter or ",").join(last))

    def _is_regular(self, lines: Sequence[int], rows: list[list[str]]) -> bool:
        """Whether the block can be taken as it is. The test is quick, and passes nearly every block of a large file."""
        width = len(self._header)
        if (
            not rows
            or self._notes
            or self._units_row
            or lines[0] <= self._header_line
            or self._named != width
            or width < 2
        ):
            return False
        if set(map(len, rows)) != {width}:
            return False
        firsts, seconds = set(map(itemgetter(0), rows)), set(map(itemgetter(1), rows))
        # One search of the joined cells is much quicker than a look at the start of each.
        starts = "\0".join(["", *firsts])
        may_have_a_heading = self._first_heading in firsts or "\0\ufeff" in starts or "\0#" in starts
        return not may_have_a_heading and all(map(str.strip, firsts)) and all(map(str.strip, seconds))

    def _regular(self, lines: Sequence[int], rows: list[list[str]]) -> Block:
        width = len(self._header)
        kept_lines, kept = [], []
        filled_rows = [(line, row) for line, row in zip(lines, rows, strict=True) if row and line > self._header_line]
        uneven = len({len(row) for _, row in filled_rows if len(row) >= width}) > 1
        for line, row in filled_rows:
            cells = [trim(cell) for cell in row]
            filled = [cell for cell in cells if cell]
            if not filled or self._is_header(cells) or cells[:width] == self._units_row:
                continue
            if self._is_note(cells, filled):
                self._take_note(line, filled)
                if len(filled) == 1 and _is_figure(filled[0]) and not cells[0]:
                    self.lone_figures.append((line, (row + [""] * width)[:width]))
                continue
            self._refuse_notes()
            self._widths[len(row)] += 1
            if any(cells[self._named :]) or (len(row) > width and self._splits_a_number(cells, uneven)):
                cause = "it has more cells than the header; a number or a name that holds the delimiter needs quotes"
                self._findings.fault(line, cause, "row", (self._grid.delimiter or ",").join(row))
                continue
            kept_lines.append(line)
            kept.append((row + [""] * width)[:width])
        return kept_lines, kept

    def _is_header(self, cells: list[str]) -> bool:
        return fold(cells[0]) == self._folded[0] and list(map(fold, cells[: self._named])) == self._folded

    def _take_note(self, line: int, filled: list[str]) -> None:
        if len(filled) == 1 and self._is_a_row(filled[0]):
            cause = "a whole row is in this one cell: it has another delimiter than the header, or quotes around it"
            self._findings.fault(line, cause, "row", filled[0])
            return
        if len(filled) >= len(self._used) > 1:
            self._findings.warn(line, "it starts with #, so it is not read as a row", "row", filled[0])
        self._notes.append((line, filled[0]))
        if len(self._notes) > limits.CLOSING_NOTES:
            self._refuse_notes()

    def _is_a_row(self, cell: str) -> bool:
        """Whether the cell holds a whole row. Prose has a space after its commas, and seldom as many as a row needs."""
        wanted = max(self._used, default=0) + 1
        for mark in ",;\t|":
            parts = cell.split(mark)
            if len(parts) >= max(wanted, 2) and (f"{mark} " not in cell or sum(map(_is_figure, parts)) > 1):
                return True
        return False

    def _refuse_notes(self) -> None:
        for line, note in self._notes:
            self._findings.fault(line, "a row among the data has only this one cell", "row", note)
        self._notes.clear()

    def _splits_a_number(self, cells: list[str], uneven: bool) -> bool:
        """Whether an unquoted 1,250 made the row too long.

        Where every row is a cell too long it is a trailing comma, unless the thousands would vanish unread.
        """
        return self._grid.delimiter == "," and any(
            (uneven or (at in self._used and at + 1 not in self._used)) and _THOUSANDS.fullmatch(",".join(pair))
            for at, pair in enumerate(pairwise(cells))
        )

    def _is_note(self, cells: list[str], filled: list[str]) -> bool:
        if self._named < 2 or self._header_line == 0:
            return False
        if cells[0].startswith("# "):
            return True
        # A date with blanks beside it is a row of missing values.
        return len(filled) == 1 and not (len(cells) >= self._named and is_date(filled[0]))


def _is_figure(text: str) -> bool:
    return fold(text).isdigit()


def _could_start(start: str, cell: str) -> bool:
    """Whether the text begins that cell, or another of the same shape, such as the next meter's number."""
    is_a_word = start.isalpha() and not cell.startswith(start)
    return not is_a_word and _shape(cell).startswith(_shape(start))


def _shape(text: str) -> str:
    return re.sub(r"[^\W\d]", "a", re.sub(r"\d", "0", text))


def _joined(blocks: Collection[Block]) -> Block:
    lines = list(chain.from_iterable(lines for lines, _ in blocks))
    return lines, list(chain.from_iterable(rows for _, rows in blocks))
