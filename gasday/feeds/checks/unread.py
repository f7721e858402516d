"""The check on every column that is no field, and on every title and note: it is skipped only if it cannot matter."""

import re
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

from gasday.feeds.cells import Parser
from gasday.feeds.checks import counts, marks, times, zones
from gasday.feeds.checks.clues import END_WORDS, START_WORDS
from gasday.feeds.checks.headings import describes, is_a_note, says
from gasday.feeds.checks.lookalikes import Lookalikes, parsed_among
from gasday.feeds.checks.moments import day_in
from gasday.feeds.objections import Objection
from gasday.feeds.remarks import Remark
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.kinds import DAY_KINDS, TIME_KINDS
from gasday.feeds.values.text import trim

_SAMPLE = 100
_OF_A_FIGURE = "unit uom currency quality status flag attributes estimated"
_OTHER_BUSINESS = "next due deadline support helpdesk daily+change"


def _may_be_about_the_rows(remark: Remark) -> bool:
    """Whether a title or a note is more than one sentence on other business, such as "Next cycle: Timely"."""
    return bool(re.search(r"[.,;|(] ?[^\W\d]| - ", remark.text)) or not says(remark.text, _OTHER_BUSINESS)


class UnreadColumns:
    """Keeps some of each unread column's values as the rows go by, and then judges the column."""

    def __init__(
        self, text: TextRows, places: list[int], parsers: Mapping[str, Parser], in_force: Mapping[str, Any]
    ) -> None:
        """`in_force` holds the default, or the set value, of each field that has no column."""
        self._text, self._parsers = text, parsers
        self._lookalikes = Lookalikes(text, parsers, in_force)
        self.samples: dict[int, set[str]] = {at: set() for at in places}

    def watch(self, rows: list[list[str]]) -> None:
        for at, sample in self.samples.items():
            if len(sample) < _SAMPLE:
                new = [cell for cell in dict.fromkeys(map(itemgetter(at), rows)) if cell not in sample]
                sample.update(new[:_SAMPLE])

    def objections(self) -> Iterator[Objection]:
        """Give the objections to the columns, and then those to the titles and notes."""
        text = self._text
        yield from self._lookalikes.objections_to_the_quantity()
        values = {at: set(map(trim, sample)) - {""} for at, sample in self.samples.items()}
        of_the_request = self._range_asked_for(values)
        for at, some in values.items():
            if some and at not in of_the_request and not self._is_about_another(at, values):
                yield from self._to_a_column(at, some)
        for remark in filter(_may_be_about_the_rows, text.remarks()):
            yield from self._to_a_remark(remark)

    def _to_a_remark(self, remark: Remark) -> Iterator[Objection]:
        from gasday.feeds.checks import other_units

        yield from other_units.objections_to_a_remark(self._text, remark)
        yield from self._lookalikes.objections_to_a_remark(remark)
        yield from zones.objections_to_a_remark(self._text, remark)
        yield from marks.objections_to_a_remark(self._text, remark)

    def _to_a_column(self, at: int, values: set[str]) -> Iterator[Objection]:
        """Only the first objection to a column is shown, so those with the surest advice come first."""
        # A plain file has no such column, and need not load these.
        from gasday.feeds.checks import days, other_rows, other_units

        text = self._text
        if is_a_note(text.headings[at]):
            yield from self._lookalikes.objections_to_a_column(at, values)
            return
        yield from other_units.objections_to_a_column(text, at, values)
        yield from self._lookalikes.objections_to_a_column(at, values)
        yield from zones.objections_to_a_column(text, at, values)
        yield from times.objections_to_a_column(text, at, values, self._parsers)
        yield from days.objections_to_a_column(text, at, values, self._parsers)
        yield from counts.objections_to_a_column(text, at, values)
        yield from marks.objections_to_marks(text, at, values)
        yield from other_rows.objections_to_a_column(text, at, values)

    def _range_asked_for(self, values: dict[int, set[str]]) -> list[int]:
        """Give the start and end around a JSON list whose rows have days of their own. They only echo the request."""
        text = self._text
        dated = (at for name, at in text.binding.places.items() if text.feed.field(name).kind in DAY_KINDS | TIME_KINDS)
        if all(at in text.outer for at in dated):
            return []
        of_days = [
            at for at in text.outer if values.get(at) and all(day_in(each, self._parsers) for each in values[at])
        ]
        starts, ends = ([at for at in of_days if says(text.headings[at], words)] for words in (START_WORDS, END_WORDS))
        return starts + ends if starts and ends else []

    def _is_about_another(self, at: int, values: dict[int, set[str]]) -> bool:
        """Whether the column gives the unit or the quality of some figure that is not read either."""
        headings, heading = self._text.headings, self._text.headings[at]
        if not says(heading, _OF_A_FIGURE) or any(
            describes(heading, headings[read]) for read in self._text.binding.places.values()
        ):
            return False
        return any(
            describes(heading, headings[other]) and len(parsed_among(some, self._parsers["number"])) == len(some)
            for other, some in values.items()
        )
