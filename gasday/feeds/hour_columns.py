"""A header that has a column for each hour of a day, or for each part of one."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import Block
from gasday.feeds.values.text import fold, trim
from gasday.feeds.values.units import stated_in

_FEWEST_HOURS, _MOST_HOURS = 23, 25
_NUMBERED = re.compile(
    r"(?P<before>\D*)(?P<label>(?P<hour>\d\d?)(?P<clock>:?\d\d(?::00)?)?(?P<half> ?[AP]M)?[*X]?)(?P<after>\D*)",
    re.IGNORECASE | re.ASCII,
)
_STARTS = re.compile(r"begin|start|^hb$")
_ENDS = re.compile(r"end|^he$")
# A row's first time, if its times are starts: midnight, or the start of a gas day on either clock.
_FIRST_STARTS = {"000", "0000", "000000", "1200am", "12am", "900", "0900", "900am", "9am", "1000", "1000am", "10am"}
_MARKS = "status|flag|qual|code|qc|^est$"
_Family = dict[int, re.Match[str]]
"""Numbered headings that have the same words, by place."""


class HourColumns(NamedTuple):
    """Turns each row into one for each hour, with more cells: its label, as `field`, its quantity and any mark."""

    field: str
    labels: dict[int, str]
    unit: str
    passes_midnight: bool
    """Whether the labels run on from the evening into the small hours, which makes the row a gas day."""
    marks: dict[int, int]
    """For the place of each hour's quantity, that of its mark, if the hours have marks."""

    @property
    def headings(self) -> list[str]:
        return [self.field, f"quantity {self.unit}".strip(), *(["interval status"] if self.marks else [])]

    def spread(self, block: Block) -> Block:
        lines, rows = block
        hours = self.labels.items()
        if self.marks:
            spread = [[*row, label, row[at], row[self.marks[at]]] for row in rows for at, label in hours]
        else:
            spread = [[*row, label, row[at]] for row in rows for at, label in hours]
        return [line for line in lines for _ in hours], spread


def hour_columns(headings: list[str]) -> HourColumns | None:
    """Find headings such as HE1 to HE24, or 00:00 to 23:00."""
    if len(headings) < _FEWEST_HOURS:
        return None
    families: dict[tuple[str, str], _Family] = {}
    for at, found in _numbered(headings):
        families.setdefault((fold(found["before"]), fold(found["after"])), {})[at] = found
    of_marks = [families.pop(words) for words in list(families) if re.search(_MARKS, "".join(words))]
    family = max(families.values(), key=len, default={})
    # A letter such as Q may head the quantities. Beside them, it heads their marks.
    of_marks += [
        other for words, other in families.items() if other is not family and "".join(words) in ("q", "s", "f")
    ]
    hours = [int(found["hour"]) for found in family.values()]
    if len(family) < _FEWEST_HOURS or max(hours) > _MOST_HOURS:
        return None
    first = next(iter(family.values()))
    stated = stated_in(f"{first['before']} {first['after']}")
    passes_midnight = any(earlier >= 23 and later <= 1 for earlier, later in pairwise(hours[:-1]))
    labels = {at: found["label"] for at, found in family.items()}
    is_on_the_clock = bool(first["clock"] or first["half"])
    if first["half"]:
        passes_midnight = fold(first["label"]) not in ("12am", "1200am", "1215am", "1230am", "1am", "100am")
    elif passes_midnight and not is_on_the_clock:
        labels, is_on_the_clock = {at: f"{found['hour']}:00" for at, found in family.items()}, True
    field = _field(fold(first["before"] + first["after"]), next(iter(labels.values())), hours, is_on_the_clock)
    return HourColumns(field, labels, stated.other_gas or stated.unit or "", passes_midnight, _marks(family, of_marks))


def _marks(family: _Family, of_marks: list[_Family]) -> dict[int, int]:
    """Pair each hour's column with that of its mark, as "HE4" with "HE4 Status"."""
    labels = [found["label"] for found in family.values()]
    for marks in of_marks:
        if [found["label"] for found in marks.values()] == labels:
            return dict(zip(family, marks, strict=True))
    return {}


def _numbered(headings: list[str]) -> Iterator[tuple[int, re.Match[str]]]:
    for at, heading in enumerate(headings):
        if found := _NUMBERED.fullmatch(trim(heading)[:100]):
            yield at, found


def _field(words: str, first_label: str, hours: list[int], is_on_the_clock: bool) -> str:
    """Tell whether the labels are the hours' starts, their ends on the clock, or numbers of hours ending."""
    says_ends = _ENDS.search(words)
    if _STARTS.search(words):
        return "interval_start"
    if is_on_the_clock:
        counts_hours = hours == sorted(set(hours)) and hours[0] == 1
        if counts_hours:
            return "hour_ending"
        return "interval_start" if fold(first_label) in _FIRST_STARTS and not says_ends else "interval_end"
    if 0 in hours and says_ends:
        raise UnreadableError("its columns are hours ending, but no hour ends at 0; head them 1 to 24, or H0 to H23")
    return "interval_start" if 0 in hours else "hour_ending"
