"""Cells of text as aligned columns that fit a terminal."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

_GAP = "  "
_WIDEST_PADDING = 60
_NARROWEST_TEXT = 16
_LINES_OF_PROSE = 4
_MOST_REPEATED = 3


@dataclass
class Column:
    heading: str
    cells: list[str]
    is_numeric: bool
    width: int = 0

    def __post_init__(self) -> None:
        self.width = max(map(len, [self.heading, *self.cells]))

    def pad(self, text: str) -> str:
        return text.rjust(self.width) if self.is_numeric else text.ljust(self.width)

    def fold(self, text: str) -> list[str]:
        return textwrap.wrap(text, self.width, break_on_hyphens=False) if len(text) > self.width else [text]


def unfitted_lines(columns: list[Column]) -> Iterator[str]:
    """Give one line for each row, however long, as a pipe or a file wants it."""
    for column in columns:
        column.width = min(column.width, _WIDEST_PADDING)
    for cells in zip(*([column.heading, "-" * column.width, *column.cells] for column in columns), strict=True):
        yield _line(columns, cells)


def fitted_lines(columns: list[Column], width: int) -> Iterator[str]:
    """Give lines no wider than `width`. Long text is folded, and columns that do not fit follow in more tables."""
    for number, band in enumerate(_bands(columns, width)):
        if number:
            yield "\n"
        _narrow(band, width)
        for cells in zip(*([column.heading, "-" * column.width, *column.cells] for column in band), strict=True):
            folded = (column.fold(cell) for column, cell in zip(band, cells, strict=True))
            yield from (_line(band, parts) for parts in zip_longest(*folded, fillvalue=""))


def _line(columns: list[Column], cells: tuple[str, ...]) -> str:
    return _GAP.join(column.pad(cell) for column, cell in zip(columns, cells, strict=True)).rstrip() + "\n"


def _least_width(column: Column) -> int:
    """Give the narrowest that a column reads well. A number, a date or a name is kept whole, and prose is folded."""
    if column.is_numeric or not any(" " in cell for cell in column.cells):
        return min(column.width, _WIDEST_PADDING)
    on_a_few_lines = min(column.width // _LINES_OF_PROSE, _WIDEST_PADDING // 2)
    return min(column.width, max(_NARROWEST_TEXT, len(column.heading), on_a_few_lines))


def _room(widths: list[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _bands(columns: list[Column], width: int) -> Iterator[list[Column]]:
    """Share the columns out among tables. Each repeats the first few, which say what a row is about."""
    lead = 0
    while (
        lead < min(_MOST_REPEATED, len(columns))
        and _room([_least_width(each) for each in columns[: lead + 1]]) <= width // 2
    ):
        lead += 1
    band = columns[:lead]
    for column in columns[lead:]:
        if len(band) > lead and _room([_least_width(each) for each in (*band, column)]) > width:
            yield [Column(each.heading, each.cells, each.is_numeric) for each in band]
            band = columns[:lead]
        band = [*band, column]
    yield band


def _narrow(band: list[Column], width: int) -> None:
    """Take a character at a time from the widest column that can spare one, or else from the widest of all."""
    least = {id(column): _least_width(column) for column in band}
    for column in band:
        column.width = min(column.width, width)
    while _room([column.width for column in band]) > width:
        widest = max(band, key=lambda column: (column.width > least[id(column)], column.width))
        if widest.width == 1:
            return
        widest.width -= 1
