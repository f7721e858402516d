"""Columns in which a sender marks rows as estimated or missing."""

import re
from collections.abc import Collection, Iterator
from operator import itemgetter
from typing import NamedTuple

from gasday.feeds.checks.headings import describes, is_a_label, is_a_note, says
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.objections import Objection, Objections, option
from gasday.feeds.readers.grid import Block
from gasday.feeds.remarks import Remark
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.kinds import NUMBER_KINDS
from gasday.feeds.values.quality import DOUBTFUL, MISSING, NO, YES, meaning_of, meaning_of_a_note
from gasday.feeds.values.text import fold, tokens, trim, word_set
from gasday.tariff.words import ESTIMATED

_STATUS = "status quality qual flag flags qc vee validity validation attributes"
# A column with one of these words in its heading is read without asking, if it has only the other words besides.
_MARK_WORDS = word_set(
    f"{_STATUS} estimated estimate est estimation substituted interpolated missing invalid bad error void deleted "
    "valid ok good actual"
)
_OTHER_WORDS = word_set(
    "read reading reads data value interval row record nom nomination schedule sched price "
    "is code cd ind indicator type name desc description control y n yn or reason"
)
_QUANTITY_WORDS = word_set("usage quantity qty volume")
_MISSING_QUANTITIES = ("quantity", "register")
_NO_MARK = ("", "-", "--", "none", "null")
# A column with one of these words only adds to a mark.
_DETAIL = "code cd reason desc description"
# Under these, a number is a code and no quantity.
_OF_CODES = f"{_STATUS} {_DETAIL} error invalid bad void deleted"
# Whatever became of these, the row stands.
_OTHER_MATTERS = (
    "payment autopay debt credit tax email phone address battery upload export print inspection tz zone "
    "snow rain precip wind visibility road calibration signal next electric water budget count last+comm"
)
_HOW_IT_WAS_READ = f"{_STATUS} read rd type typ kind code cd source src method basis ind est"


class Marked(NamedTuple):
    """A block without what is marked missing, and the places in it of the rows that are marked estimated."""

    block: Block
    estimated: list[int]


class Marks:
    """Reads the columns whose headings show that they mark the rows. `places` are those that are no field."""

    def __init__(self, text: TextRows, findings: Findings, objections: Objections) -> None:
        self._text, self._findings, self._objections = text, findings, objections
        self.places = [at for at in text.unread if text.feed.heeds_marks and self._is_of_marks(text.headings[at])]
        self._quality = text.binding.places.get("quality")
        # A note is a mark only if it is nothing else, as in "estimated".
        self._notes = [at for at in text.unread if text.feed.heeds_marks and is_a_note(text.headings[at])]
        own = [] if self._quality is None else [self._quality]
        self._all_places = [] if objections.by_first_release else [*self.places, *self._notes, *own]

    def _is_of_marks(self, heading: str) -> bool:
        """Whether the heading has a word for a mark, and names nothing but the row or a figure that is read."""
        words = set(tokens(heading)) - (_QUANTITY_WORDS if self._text.feed.adds_up else set())
        for name in self._text.binding.places:
            if self._text.feed.field(name).kind in NUMBER_KINDS and describes(heading, self._text.heading(name)):
                words -= set(tokens(self._text.heading(name)))
        return bool(words & _MARK_WORDS) and words <= _MARK_WORDS | _OTHER_WORDS

    def apply(self, block: Block) -> Marked:
        """Act on the marks in a block of rows."""
        lines, rows = block
        missing: set[int] = set()
        estimated: set[int] = set()
        for at in self._all_places:
            marks = self._marks_in(at, set(map(itemgetter(at), rows)))
            for number, row in enumerate(rows) if marks else ():
                if (meaning := marks.get(row[at])) == MISSING and number not in missing:
                    cause = "its sender marks the row so, and it is taken as missing"
                    self._findings.warn(lines[number], cause, self._text.headings[at], trim(row[at]))
                    missing.add(number)
                elif meaning == ESTIMATED:
                    estimated.add(number)
        return Marked(self._without(missing, block) if missing else block, sorted(estimated))

    def _without(self, missing: set[int], block: Block) -> Block:
        lines, rows = block
        if self._text.feed.is_of_reads:
            # A read keeps its row, so that the hour or the sum to which it belongs is known to lack it.
            blanked = {at for name, at in self._text.binding.places.items() if name in _MISSING_QUANTITIES}
            for number in missing:
                rows[number] = ["" if at in blanked else cell for at, cell in enumerate(rows[number])]
            return block
        if self._text.layout.sum:
            raise UnreadableError("it is marked missing, which would leave its sum short", lines[min(missing)])
        kept = [number for number in range(len(rows)) if number not in missing]
        return [lines[number] for number in kept], [rows[number] for number in kept]

    def _marks_in(self, at: int, cells: set[str]) -> dict[str, str]:
        """Give the meaning of each cell that calls for something to be done."""
        heading = self._text.headings[at]
        if at != self._quality and not says(heading, _OF_CODES) and _are_figures(cells):
            return {}
        if at in self._notes:
            meanings: dict[str, str | None] = {cell: found for cell in cells if (found := meaning_of_a_note(cell))}
        else:
            meanings = {cell: meaning_of(heading, trim(cell)) for cell in cells if not _is_no_mark(cell)}
        if at == self._quality:
            return {cell: MISSING for cell in cells if MISSING in (meanings.get(cell), meaning_of_a_note(cell))}
        # Around a JSON list, an unknown status is that of the request.
        may_be_unknown = at in self._text.outer or self._only_adds_to_another(at)
        unclear = (DOUBTFUL,) if may_be_unknown else (DOUBTFUL, None)
        if unknown := [cell for cell, meaning in meanings.items() if meaning in unclear]:
            cause = f"marks rows as {trim(min(unknown))[:60]!r}, which is not known to be good, estimated or missing"
            self._objections.make([_objection(heading, cause)], self._text.line)
        marks = {cell: meaning for cell, meaning in meanings.items() if meaning and _matters(self._text, meaning)}
        if marks and self._objections.keeps_old_reading:
            self._objections.make([_objection_to(self._text, heading, marks)], self._text.line)
            return {}
        return marks

    def _only_adds_to_another(self, at: int) -> bool:
        """Whether the column gives a code or a reason, beside one that gives the mark itself."""
        headings = self._text.headings
        others = [
            place for place in self._all_places if place not in self._notes and not says(headings[place], _DETAIL)
        ]
        return says(headings[at], _DETAIL) and bool(others)


def _are_figures(cells: Collection[str]) -> bool:
    """Whether they are quantities, as under "Actual Qty". Only 0 and 1 may be answers."""
    filled = {trim(cell) for cell in cells if not _is_no_mark(cell)}
    return bool(filled - {"0", "1"}) and all(re.fullmatch(r"[-$]?[\d,.]+", cell) for cell in filled)


def _is_no_mark(cell: str) -> bool:
    return trim(cell).casefold() in _NO_MARK


def _matters(text: TextRows, meaning: str | None) -> bool:
    """Whether the mark changes anything. An estimate does so only for a read, and not under `--set quality=`."""
    heeds_estimates = text.feed.is_of_reads and text.binding.constants.get("quality") != ""
    return meaning in (MISSING, DOUBTFUL) or (meaning == ESTIMATED and heeds_estimates)


def objections_to_marks(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to an unread column in which any value is a mark that matters."""
    heading = text.headings[at]
    is_a_name = says(heading, "name") and not says(heading, _STATUS)
    if not text.feed.heeds_marks or is_a_name or says(heading, _OTHER_MATTERS):
        return
    # Among figures or dates, "missing" stands for one of them.
    figures = [value for value in values if re.match(r"[-$.]?\d", value) and value not in ("0", "1")]
    if len(figures) * 2 >= len(values):
        return
    meanings = {value: _meaning_under_any_heading(heading, value, values) for value in values}
    if marks := {value: meaning for value, meaning in meanings.items() if meaning and _matters(text, meaning)}:
        yield _objection_to(text, heading, marks, all(meaning_of(heading, value) for value in values))


def objections_to_a_remark(text: TextRows, remark: Remark) -> Iterator[Objection]:
    """Object to a title such as "Read type: Estimated". A key such as "E = Estimated" marks no row."""
    for label, value in remark.statements if text.feed.heeds_marks else ():
        meaning = meaning_of_a_note(value) if says(label, f"{_STATUS} read+type") else None
        if says(label, _OTHER_MATTERS) or not _matters(text, meaning):
            continue
        if meaning != ESTIMATED:
            yield remark.objection("so its rows may not stand: import a file of those that do")
        elif not text.binding.has("quality"):
            yield remark.objection("and the rows would be taken as actual: give --set quality=estimated")


def _meaning_under_any_heading(heading: str, value: str, values: Collection[str]) -> str | None:
    """Give a cell's meaning as a mark. A letter or a phrase may be only a name, so its column must bear it out."""
    word, meaning = fold(value), meaning_of(heading, value)
    if word == "m" and (says(heading, f"{_STATUS} read+code read+type") or {"A", "E"}.intersection(values)):
        meaning = DOUBTFUL
    if word == "e" and not (says(heading, _HOW_IT_WAS_READ) or len(fold(heading)) < 4 or "A" in values):
        return None
    if not is_a_label(heading) or says(heading, _STATUS):
        return meaning
    is_plain = word in YES or word in NO or meaning_of_a_note(value) in (MISSING, ESTIMATED)
    return meaning if is_plain else None


def _objection_to(text: TextRows, heading: str, marks: dict[str, str], are_all_known: bool = True) -> Objection:
    is_clear = are_all_known and DOUBTFUL not in marks.values()
    can_be_mapped = is_clear and text.feed.is_of_reads and "quality" not in text.binding.places
    objection = _objection(heading, f"marks rows as {trim(min(marks))[:60]!r}", can_be_mapped)
    if ESTIMATED in marks.values() and not can_be_mapped:
        estimates = "; the estimated rows then load by themselves, with --where and --set quality=estimated"
        return objection._replace(cause=objection.cause + estimates)
    return objection


def _objection(heading: str, cause: str, can_be_mapped: bool = False) -> Objection:
    settle = (
        option("map", f"quality={heading}")
        if can_be_mapped
        else f"{option('where', f'{heading}=VALUE')} for the good rows"
    )
    return Objection(heading, f"the column {heading!r} {cause}: give {settle}, or {option('ignore', heading)}")
