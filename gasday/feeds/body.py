"""The rows under a header, made regular: no blank rows, repeated headers or closing notes."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, pairwise

from gasday.feeds import limits
from gasday.feeds.findings import Findings
from gasday.feeds.readers.grid import WHOLE_HEADER, Block, Grid, HeaderScore
from gasday.feeds.values.dates import is_date
from gasday.feeds.values.text import fold, trim

_THOUSANDS = re.compile(r"[-$(]*\d{1,3},\d{3}(\.\d+)?\)?")


def find_header(grid: Grid, score: HeaderScore) -> tuple[int, list[str]] | None:
    """The line and cells of the likeliest header, or None if there is nothing in the file."""
    best, best_score, seen = None, -1, 0
    for lines, rows in grid.blocks():
        for line, row in zip(lines, rows, strict=True):
            if not any(map(trim, row)):
                continue
            if (points := score(row)) > best_score:
                best, best_score = (line, row), points
            seen += 1
            if best_score >= WHOLE_HEADER or seen > limits.LINES_ABOVE_HEADER:
                return best
    return best


class Body:
    """Gives batches in which every row has as many cells as the header. `used` are the columns that are read."""

    def __init__(
        self, grid: Grid, header_line: int, header: list[str], used: Collection[int], findings: Findings
    ) -> None:
        self._grid, self._header_line, self._used, self._findings = grid, header_line, used, findings
        self._header = [trim(cell) for cell in header]
        self._first_heading = header[0]
        self._named = max(at for at, cell in enumerate(self._header, 1) if cell)
        self._folded = [fold(cell) for cell in header[: self._named]]
        self._notes: list[tuple[int, str]] = []

    def __iter__(self) -> Iterator[Block]:
        blocks: list[Block] = []
        count = 0
        for block in self._grid.blocks():
            blocks.append(block if self._is_regular(*block) else self._regular(*block))
            count += len(blocks[-1][1])
            if count >= limits.BATCH_ROWS or count * len(self._header) >= limits.BATCH_CELLS:
                yield _joined(blocks)
                blocks, count = [], 0
        if count:
            yield _joined(blocks)

    def _is_regular(self, lines: Sequence[int], rows: list[list[str]]) -> bool:
        """A quick test that passes nearly every block of a large file."""
        width = len(self._header)
        if not rows or self._notes or lines[0] <= self._header_line or self._named != width or width < 2:
            return False
        if set(map(len, rows)) != {width}:
            return False
        firsts = {row[0] for row in rows}
        has_heading = self._first_heading in firsts or any(cell.startswith(("\ufeff", "#")) for cell in firsts)
        return not has_heading and all(map(str.strip, firsts)) and all(map(str.strip, {row[1] for row in rows}))

    def _regular(self, lines: Sequence[int], rows: list[list[str]]) -> Block:
        width = len(self._header)
        kept_lines, kept = [], []
        filled_rows = [(line, row) for line, row in zip(lines, rows, strict=True) if row and line > self._header_line]
        uneven = len({len(row) for _, row in filled_rows if len(row) >= width}) > 1
        for line, row in filled_rows:
            cells = [trim(cell) for cell in row]
            filled = [cell for cell in cells if cell]
            if not filled or self._is_header(cells):
                continue
            if self._is_note(cells, filled):
                self._take_note(line, filled)
                continue
            self._refuse_notes()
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
        """Prose has a space after its commas and semicolons, and seldom as many as a row needs."""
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
        """Where every row is a cell too long it is a trailing comma, unless the thousands would vanish unread."""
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


def _joined(blocks: list[Block]) -> Block:
    return list(chain.from_iterable(lines for lines, _ in blocks)), list(
        chain.from_iterable(rows for _, rows in blocks)
    )
