"""What every reader gives."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, Protocol

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError

BLOCK_ROWS = 500
ERROR_CELL = "#ERROR!"
WHOLE_HEADER = 1000
Block = tuple[Sequence[int], list[list[str]]]
"""Line numbers, and the rows on them."""
HeaderScore = Callable[[list[str]], int]
"""How much a row looks like the header: `WHOLE_HEADER` or more if it has every field that the feed needs."""


class Text(Protocol):
    """The lines of a delimited file."""

    has_rows_of_several_lines: bool
    """It is known once the rows have been read."""

    def lines(self) -> Iterator[str]: ...

    def rows_on(self, lines: list[str]) -> list[list[str]] | None:
        """Give the row on each of some of the lines, or None if any is not a whole row."""


class Grid(NamedTuple):
    """A file as rows of text. `blocks` starts from the top at each call. `delimiter` is None if cells have types."""

    blocks: Callable[[], Iterator[Block]]
    delimiter: str | None
    lacks_last_line_end: bool = False
    outer_columns: int = 0
    """How many of the last columns hold the fields of the objects around a JSON list."""
    about: Sequence[tuple[str, str]] = ()
    """The names and values of what JSON says about all of its rows."""
    row_count: int = 0
    """How many rows that JSON has."""
    pages: int = 0
    """How many documents it has, end to end."""
    about_the_last_page: Sequence[tuple[str, str]] = ()
    text: Text | None = None


def in_blocks(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Block]:
    rows = iter(rows)
    while block := list(islice(rows, BLOCK_ROWS)):
        for line, row in block:
            if max(map(len, row), default=0) > limits.CELL_CHARACTERS:
                raise long_cell(line)
        yield [line for line, _ in block], [row for _, row in block]


def long_cell(line: int | None) -> UnreadableError:
    return UnreadableError(f"a cell is over the limit of {limits.CELL_CHARACTERS} characters", line)


def too_many_rows() -> UnreadableError:
    return UnreadableError(f"it is over the limit of {limits.ROWS:,} rows; split it")


def too_many_columns(line: int | None = None) -> UnreadableError:
    return UnreadableError(f"it is over the limit of {limits.COLUMNS} columns", line)
