"""Markdown tables."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Explained(NamedTuple):
    """A table whose rows come from the code, and whose last column is written by hand in the page.

    `headings` include that of the last column, and `rows` leave its cell out.
    """

    headings: Sequence[str]
    rows: list[Sequence[str]]


def code(*names: object) -> str:
    return ", ".join(f"`{name}`" for name in names)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n"

    return line(headings) + "|---" * len(headings) + "|\n" + "".join(map(line, rows))


def last_cells(text: str) -> dict[str, str]:
    """Give the last cell of each row of a table, by the row's first cell."""
    rows = (line.removeprefix("| ").removesuffix(" |").split(" | ") for line in text.splitlines())
    return {cells[0]: cells[-1].replace(r"\|", "|") for cells in rows}
