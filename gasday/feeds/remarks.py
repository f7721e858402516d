"""The titles above a header and the notes below the rows, and what they say in the form "label: value"."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gasday.feeds.objections import Objection, option
from gasday.feeds.values.text import fold, tokens, trim

_LONGEST = 500
_LONGEST_VALUE = 60
_MOST_CELLS = 20


class Statement(NamedTuple):
    label: str
    value: str


class Remark(NamedTuple):
    """A title or a note, with the cells of its line joined."""

    text: str
    statements: list[Statement]

    @property
    def name(self) -> str:
        """The words by which `--ignore` can know it. They have no digits, so that they hold for the next file too."""
        return max(re.split(r"\S*\d\S*", self.text), key=lambda words: len(fold(words)))[:60].strip(" -:,;()#*=")

    def is_called(self, words: str) -> bool:
        """Whether the words are its name, one of its labels, or a phrase in it."""
        names = [self.text, self.name, *(statement.label for statement in self.statements)]
        return fold(words) in map(fold, names) or (len(tokens(words)) > 2 and fold(words) in fold(self.text))

    def objection(self, cause: str) -> Objection:
        ignore = option("ignore", self.name or self.text)
        return Objection(self.name, f"it says {self.text[:100]!r}, {cause}, or {ignore} if that is not about the rows")


def remarks_in(rows: list[list[str]]) -> Iterator[Remark]:
    """Give a remark for each line, or for each of its cells if the line above holds their headings."""
    lines = [[trim(cell)[:_LONGEST] for cell in row if trim(cell)][:_MOST_CELLS] for row in rows]
    for above, cells in zip([[], *lines], lines, strict=False):
        are_values = len(above) == len(cells) > 2 and _are_headings(above) and not any(": " in cell for cell in cells)
        if are_values:
            for label, value in zip(above, cells, strict=True):
                statement = Statement(label[:_LONGEST_VALUE], value[:_LONGEST_VALUE])
                yield Remark(": ".join(statement), [statement])
        else:
            yield Remark(" ".join(cells)[:_LONGEST], list(_statements(cells)))


def _are_headings(cells: list[str]) -> bool:
    return not any(re.search(r"[\d:]", cell) for cell in cells)


def _statements(cells: list[str]) -> Iterator[Statement]:
    """Find each label's value: after a colon or an equals sign, in the next cell, or as a last word with a digit."""
    line = "  ".join(cells)[:_LONGEST]
    if len(cells) == 2 and not re.search("[:=]", cells[0]):
        line = ": ".join(cells)
    for clause in re.split(r" {2,}| - |[;|\t]|, ", re.sub(r"\s*[:=]\s*", ":", line)):
        if found := re.fullmatch(r"([^:]+):(.+)", clause) or re.fullmatch(r"(\D+?)(?: is| of)? (\S*\d\S*)", clause):
            label, value = found[1].strip(" #*("), found[2].strip(" .)")
            if trim(value):
                yield Statement(label, trim(value))
