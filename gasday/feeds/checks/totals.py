"""Totals rows, which are no rows of the feed and show whether a file is whole."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from gasday.feeds.checks.headings import is_a_description, is_a_note
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, Objections, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.kinds import NUMBER_KINDS
from gasday.feeds.values.text import tokens, trim, word_set

_LABEL = re.compile(r"(?i)\b(?:sub-?)?totals?\b|^sum\W*$")
_TOTALS = word_set("total totals subtotal subtotals sum")
_WHAT_IS_TOTALLED = word_set(
    "contract contracts account accounts pool pools meter meters point points location locations pipeline pipelines "
    "shippers sites day daily month monthly period scheduled quantity qty volume usage"
)
ONE_WORD_LABELS = frozenset(
    form(word) for word in (*_TOTALS, "sub-total") for form in (str.lower, str.upper, str.title, str.capitalize)
)
_TOTALLED = ("quantity", "hdd", "annual_therms")
Number = Callable[[str], Decimal | None]


class Total(NamedTuple):
    line: int
    row: list[str]


def is_label(cell: str) -> bool:
    """Whether the cell labels a total, in a row that cannot be read as any other."""
    return bool(_LABEL.search(cell[:200])) or _is_no_name(cell)


def _is_no_name(cell: str) -> bool:
    """Whether the cell labels a total even in a good row, as "Pool Total" does and "Total Gas" does not."""
    first, *others = tokens(cell) or [""]
    if first == "all":
        return bool(others) and _WHAT_IS_TOTALLED.issuperset(others)
    if first in _TOTALS:
        return _WHAT_IS_TOTALLED.issuperset(others) or others[0] in ("for", "of", "all")
    return bool(others) and others[-1] in _TOTALS


def _labels_among(cells: Collection[str]) -> set[str]:
    """Give the cells that label totals. Nearly always, one search of them all shows that there is none."""
    joined = "\0".join(cells).lower()
    if "total" in joined or "sum" in joined or "all " in joined:
        return {trim(cell) for cell in cells if _is_no_name(cell)}
    return set()


class LabelledRows:
    """Finds the totals rows that have passed for good rows, since their label is where any name may be."""

    def __init__(self, text: TextRows, objections: Objections) -> None:
        self._text, self._objections = text, objections
        self._rows_seen = 0
        self._labelled: Counter[int] = Counter()
        self._labels: dict[int, set[str]] = {}
        self._last_rows: list[list[str]] = []

    def watch(self, place: int, cells: Collection[str]) -> None:
        """Note the labels among some cells of a column of names."""
        if labels := _labels_among(cells):
            self._labels.setdefault(place, set()).update(labels)

    def among(self, rows: list[list[str]]) -> set[int]:
        """Give their places among the next rows, whose cells have been watched."""
        self._rows_seen += len(rows)
        found: set[int] = set()
        nearby, self._last_rows = (self._last_rows, rows), rows
        for place, cells in self._labels.items():
            heading = self._text.headings[place]
            if is_a_note(heading) and not is_a_description(heading):
                cells = {cell for cell in cells if set(tokens(cell)) <= _TOTALS | {"grand", "sub"}}
            if not cells or self._text.is_ignored(place):
                continue
            labelled = {at for at, row in enumerate(rows) if trim(row[place]) in cells}
            self._labelled[place] += len(labelled)
            if labelled and place in self._text.unread:
                others = [row for some in nearby for row in some if trim(row[place]) not in cells]
                labelled = self._with_no_key_of_their_own(labelled, rows, others)
            # A word that every row has says what kind of rows they are.
            if not labelled or self._labelled[place] == self._rows_seen:
                continue
            if self._objections.keeps_old_reading:
                cause = f"the column {heading!r} has {min(cells)[:60]!r}, and that row is counted with the others"
                settle = f"{option('where', f'{heading}=VALUE')} for the rows that count"
                self._objections.make([Objection(heading, f"{cause}: give {settle}")], self._text.line)
            else:
                found |= labelled
        return found

    def _with_no_key_of_their_own(self, labelled: set[int], rows: list[list[str]], others: list[list[str]]) -> set[int]:
        """Leave out each row whose point, contract or day no other has. Its "Total" is somebody's name."""
        text = self._text
        keys = [at for name, at in text.binding.places.items() if text.feed.field(name).kind in ("name", "day")]

        @cache
        def keys_of_others(places: tuple[int, ...]) -> set[tuple[str, ...]]:
            return {tuple(trim(row[place]) for place in places) for row in others}

        def repeats_a_key(row: list[str]) -> bool:
            filled = tuple(place for place in keys if trim(row[place]))
            return tuple(trim(row[place]) for place in filled) in keys_of_others(filled)

        return {at for at in labelled if repeats_a_key(rows[at])}


def among_bad_rows(text: TextRows, rows: list[list[str]], bad: Mapping[int, list[str]]) -> set[int]:
    """Find the rows that are labelled as totals, and whose only bad fields hold that label or nothing."""
    return {
        at
        for at, fields in bad.items()
        if all(is_label(cell := rows[at][text.binding.places[name]]) or not trim(cell) for name in fields)
        and any(map(is_label, rows[at]))
    }


def check_totals(text: TextRows, totals: list[Total], number: Number) -> None:
    """Refuse the file unless each total is the sum of the rows that it could be meant to cover."""
    for field in filter(text.binding.places.__contains__, _TOTALLED):
        at = text.binding.places[field]
        lines = {total.line for total in totals}
        rows = [
            (line, row, value)
            for line, row in text.again(select=False)
            if not (line in lines or _is_unselected_total(text, row)) and (value := number(row[at])) is not None
        ]
        _check_column(text, at, totals, rows, number)


def _is_unselected_total(text: TextRows, row: list[str]) -> bool:
    return any(_is_no_name(row[at]) for at in text.where)


def _check_column(
    text: TextRows, at: int, totals: list[Total], rows: list[tuple[int, list[str], Decimal]], number: Number
) -> None:
    keys = [place for place in {*text.binding.places.values(), *text.where} if place != at]
    groups: dict[tuple[int, ...], dict[tuple[str, ...], list[tuple[int, Decimal]]]] = {}
    in_rows = {place: {trim(row[place]) for _, row, _ in rows} for place in keys}
    lines = sorted({0, *(total.line for total in totals)})
    before = dict(zip(lines[1:], lines, strict=False))
    for total in totals:
        if (stated := number(total.row[at])) is None:
            continue
        shared = tuple(place for place in keys if _is_shared(text, place, trim(total.row[place]), in_rows[place]))
        if shared not in groups:
            groups[shared] = {}
            for line, row, value in rows:
                groups[shared].setdefault(tuple(trim(row[place]) for place in shared), []).append((line, value))
        alike = groups[shared].get(tuple(trim(total.row[place]) for place in shared), [])
        if not any(_agrees(stated, values) for values in _coverings(alike, before[total.line], total.line)):
            cause = f"the rows add up to {sum(value for _, value in alike)}, so some are missing or wrong"
            if named := [text.headings[place] for place, cell in enumerate(total.row) if _is_no_name(cell)]:
                cause += f"; if this row is no total, give {_as_a_name(text, named[0])}"
            raise UnreadableError(cause, total.line, "total", trim(total.row[at]))


def _as_a_name(text: TextRows, heading: str) -> str:
    """Give the options under which a column's labels are names like any other."""
    fields = [name for name in text.binding.places if text.heading(name) == heading]
    return " ".join([*(option("map", f"{name}={heading}") for name in fields), option("ignore", heading)])


def _is_shared(text: TextRows, place: int, cell: str, in_rows: set[str]) -> bool:
    """Whether a cell of a totals row says which rows it covers, as a subtotal's day does and "2 contracts" does not."""
    kinds = {text.feed.field(name).kind for name, at in text.binding.places.items() if at == place}
    is_a_sum = bool(kinds & {*NUMBER_KINDS, "service_class", "days"})
    return bool(cell) and cell in in_rows and not is_label(cell) and not is_a_sum


def _coverings(rows: list[tuple[int, Decimal]], after: int, line: int) -> Iterator[list[Decimal]]:
    """Give the rows since the last total, all that are above this one, and all of the file."""
    yield [value for _, value in rows[bisect(rows, (after,)) : bisect(rows, (line,))]]
    yield [value for at, value in rows if at < line]
    yield [value for _, value in rows]


def _agrees(total: Decimal, values: list[Decimal]) -> bool:
    """Whether the values add up to the total, which may be shown with fewer decimals than they have."""
    half_a_place = Decimal(5).scaleb(int(total.as_tuple().exponent) - 1)
    return abs(total - sum(values)) <= half_a_place


def is_the_sum(text: TextRows, total: Decimal, number: Number) -> bool:
    """Whether a "total" is of the gas, and so is no count of the rows."""
    at = text.binding.places.get("quantity")
    return at is not None and _agrees(total, [number(row[at]) or Decimal(0) for _, row in text.again(select=False)])
