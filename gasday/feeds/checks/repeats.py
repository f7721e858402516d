"""Rows with one key that a column which is no field tells apart. They are not one row said twice."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from gasday.feeds.checks.headings import is_a_description, is_a_note, is_paperwork, says
from gasday.feeds.checks.moments import is_a_posting_time
from gasday.feeds.objections import Objection, option
from gasday.feeds.values.text import fold, trim

if TYPE_CHECKING:
    from gasday.feeds.text_rows import TextRows

_AUTHORSHIP = "by user version revision"
_A_TIME = re.compile(r"\d[-/:]\w|\d{8}|, \d{4}")
_ROW_NUMBERS = "row line seq sequence record uuid guid read+id reading+id"


class Repeat(NamedTuple):
    """The lines of two rows with one key, and whether their values are the same too."""

    first_line: int
    line: int
    is_equal: bool


def objections_to_repeats(text: "TextRows", repeats: list[Repeat]) -> Iterator[Objection]:
    unread = text.unread
    # Two meters of one point can use the same gas, though a serial is no part of the key.
    serial = [text.binding.places["serial"]] if "serial" in text.binding.places else []
    if not repeats or not (unread or serial):
        return
    lines = {line for repeat in repeats for line in (repeat.first_line, repeat.line)}
    rows = {line: row for line, row in text.again() if line in lines}
    for repeat in repeats:
        first, row = rows[repeat.first_line], rows[repeat.line]
        for at in unread + serial if repeat.is_equal else unread:
            heading = text.headings[at]
            cells = {trim(first[at]), trim(row[at])}
            if len(cells) > 1 and not all(_is_paperwork(text, heading, cell) for cell in cells - {""}):
                cause = f"tells apart lines {repeat.first_line} and {repeat.line}, which have one key"
                yield Objection(heading, f"the column {heading!r} {cause}: give {_options(text, heading)}")


def _is_paperwork(text: "TextRows", heading: str, cell: str) -> bool:
    """Whether the cell may differ between two copies of one row."""
    # A meter system numbers even the rows that it sends twice, but each numbered nomination is one of its own.
    if text.feed.is_of_reads and (says(heading, _ROW_NUMBERS) or fold(heading) in ("", "id", "no")):
        return not cell.isalpha()
    if is_a_note(heading):
        return not is_a_description(heading)
    # A heading such as "Received" is paperwork over times, and may be a place over anything else.
    if is_paperwork(heading):
        return says(heading, _AUTHORSHIP) or bool(_A_TIME.search(cell))
    return is_a_posting_time(cell)


def _options(text: "TextRows", heading: str) -> str:
    options = [f"{option('where', f'{heading}=VALUE')} to keep some"]
    if text.feed.adds_up:
        options.insert(0, "--sum if they add up")
    if "contract" in text.feed.field_names and not text.binding.has("contract"):
        options.insert(0, f"{option('map', f'contract={heading}')} if it is the contract")
    return f"{', '.join(options)}, or {option('ignore', heading)} if they are one row twice"
