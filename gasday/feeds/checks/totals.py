"""Totals rows and stated counts, which show whether a file is whole."""

import re
from bisect import bisect
from collections.abc import Callable, Container, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from gasday.feeds.findings import UnreadableError
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.kinds import NUMBER_KINDS
from gasday.feeds.values.text import fold, trim, word_set

LABELS = frozenset(
    form(label) + colon
    for label in ("total", "totals", "subtotal", "sub-total", "sub total", "grand total")
    for form in (str.lower, str.upper, str.title, str.capitalize)
    for colon in ("", ":")
)
_LABEL = re.compile(r"(?i)\b(?:sub-?)?totals?\b|^sum\W*$")
_TOTALLED = ("quantity", "hdd", "annual_therms")
_COUNTS = re.compile(r"(odata|result|record|row|item|total)?count|total(count|size|hits)?|numfound")
_COUNTED = word_set("rows records results items elements entries matches")
_COUNT_IN_A_REMARK = re.compile(
    r"(?i)\W*(?:(?:total |number of |no\.? of )?(?:rows|records|(?:row|record) count)\W+(\d{1,9})"
    r"|(?:total\W+)?(\d{1,9}) (?:rows|records)(?: selected| returned| exported| in all)?)\W*"
)
Number = Callable[[str], Decimal | None]


class Total(NamedTuple):
    line: int
    row: list[str]


def is_label(cell: str) -> bool:
    return bool(_LABEL.search(cell[:200]))


def among_bad_rows(text: TextRows, rows: list[list[str]], bad: Mapping[int, list[str]]) -> set[int]:
    """Find the rows that are labelled as totals, and whose only bad fields hold that label or nothing."""
    return {
        at
        for at, fields in bad.items()
        if all(is_label(cell := rows[at][text.binding.places[name]]) or not trim(cell) for name in fields)
        and any(map(is_label, rows[at]))
    }


def labelled_columns(text: TextRows, seen: Mapping[int, Container[str]]) -> list[int]:
    """Find the columns in which a totals row has passed for a good row. `seen` holds cells of each column of names."""
    return [at for at, cells in seen.items() if any(label in cells for label in LABELS) and not text.is_ignored(at)]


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
    return any(trim(row[at]) in LABELS for at in text.where)


def _check_column(
    text: TextRows, at: int, totals: list[Total], rows: list[tuple[int, list[str], Decimal]], number: Number
) -> None:
    keys = [place for place in {*text.binding.places.values(), *text.where} if place != at]
    groups: dict[tuple[int, ...], dict[tuple[str, ...], list[tuple[int, Decimal]]]] = {}
    lines = sorted({0, *(total.line for total in totals)})
    before = dict(zip(lines[1:], lines, strict=False))
    for total in totals:
        if (stated := number(total.row[at])) is None:
            continue
        shared = tuple(place for place in keys if _is_shared(text, place, total.row[place]))
        if shared not in groups:
            groups[shared] = {}
            for line, row, value in rows:
                groups[shared].setdefault(tuple(trim(row[place]) for place in shared), []).append((line, value))
        alike = groups[shared].get(tuple(trim(total.row[place]) for place in shared), [])
        if not any(_agrees(stated, values) for values in _coverings(alike, before[total.line], total.line)):
            cause = f"the rows add up to {sum(value for _, value in alike)}, so some are missing or wrong"
            raise UnreadableError(cause, total.line, "total", trim(total.row[at]))


def _is_shared(text: TextRows, place: int, cell: str) -> bool:
    """Whether a cell of a totals row says which rows it covers, as a subtotal's day does."""
    kinds = {text.feed.field(name).kind for name, at in text.binding.places.items() if at == place}
    is_a_sum = bool(kinds & {*NUMBER_KINDS, "service_class"})
    return bool(trim(cell)) and not is_label(cell) and not is_a_sum


def _coverings(rows: list[tuple[int, Decimal]], after: int, line: int) -> Iterator[list[Decimal]]:
    """Give the rows since the last total, all that are above this one, and all of the file."""
    yield [value for _, value in rows[bisect(rows, (after,)) : bisect(rows, (line,))]]
    yield [value for at, value in rows if at < line]
    yield [value for _, value in rows]


def _agrees(total: Decimal, values: list[Decimal]) -> bool:
    """Whether the values add up to the total, which may be shown with fewer decimals than they have."""
    half_a_place = Decimal(5).scaleb(int(total.as_tuple().exponent) - 1)
    return abs(total - sum(values)) <= half_a_place


def check_counts(text: TextRows, number: Number) -> None:
    """Refuse a file that says it has more rows than it has."""
    for name, value in text.grid.about:
        last = fold(name.rpartition(".")[2])
        is_a_count = _COUNTS.fullmatch(last) or re.sub("^(total|num|numberof)|total$", "", last) in _COUNTED
        is_unmet = is_a_count and re.fullmatch("[0-9]{1,12}", value) and int(value) > text.grid.row_count
        if (
            is_unmet
            and fold(name) not in map(fold, text.layout.ignore)
            and not _is_the_sum(text, Decimal(value), number)
        ):
            raise _cut_short(f"its {name!r} is {value}", text.grid.row_count)
    for remark in text.remarks:
        if (found := _COUNT_IN_A_REMARK.fullmatch(remark[:200])) and int(found[1] or found[2]) > text.body.count:
            raise _cut_short(f"it says {remark!r}", text.body.count)


def _is_the_sum(text: TextRows, total: Decimal, number: Number) -> bool:
    """Whether a "total" is of the gas, and so is no count of the rows."""
    at = text.binding.places.get("quantity")
    return at is not None and _agrees(total, [number(row[at]) or Decimal(0) for _, row in text.again(select=False)])


def _cut_short(statement: str, rows: int) -> UnreadableError:
    return UnreadableError(f"{statement}, but its count of rows is {rows}, so it is cut short or a page is missing")
