"""Which gas day and hour each meter read belongs to."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from gasday.feeds.table import Batch, Table
from gasday.feeds.values import hours
from gasday.feeds.values.hours import Stamp
from gasday.tariff.reads import WHOLE_DAY

# The hour ending that is repeated or skipped: 2 AM Eastern, which ends the 16th hour of a gas day.
_CHANGE_IN_DATE, _CHANGE_IN_GAS_DAY = 2, 16
Place = tuple[int, int]
"""A gas day's ordinal, and an hour of it or `WHOLE_DAY`."""
Fields = tuple[int, str, Any, str, str]
"""A row's line, point, quantity, unit and quality."""


class Timing:
    """Places rows. Those at a clock change wait for the end of the file, since their order decides."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._repeatable: dict[tuple[str, str, Stamp], list[Fields]] = {}
        self._numbered: dict[tuple[str, str, range, int], list[tuple[int, Fields]]] = {}

    def place(self, batch: Batch) -> Iterable[tuple[Place, Fields]]:
        rows: Iterator[Any] = batch.rows("service_point", "quantity", "unit", "quality")
        names = ("gas_day", "date", "interval_start", "interval_end", "hour_ending")
        given = [name for name in names if self._table.has(name)]
        if len(given) == 1:
            column = batch.columns[given[0]]
            places = {when: _plain_place(when) for when in set(column)}
            if all(places.values()):
                return zip(map(places.__getitem__, column), rows, strict=True)  # type: ignore[arg-type]
        timed = zip(rows, *(batch.columns[name] for name in names), strict=True)
        return [(place, row) for row, *when in timed if (place := self._place_one(row, *when))]

    def _place_one(
        self, row: Fields, gas_day: date | None, day: date | None, start: Stamp | None, end: Stamp | None, ending: int
    ) -> Place | None:
        findings, line = self._table.findings, row[0]
        if stamp := start or end:
            if start and end and end.hour != start.hour and not (start.twice or end.twice):
                first, last = hours.place(start.hour), hours.place(end.hour + 1)
                if (first[1], last) == (0, (first[0] + 1, 0)):
                    return first[0], WHOLE_DAY
                findings.fault(line, "the interval is neither an hour nor a gas day", "interval_end")
            elif gas_day and hours.place(stamp.hour)[0] != gas_day.toordinal():
                findings.fault(line, "the row's hour is in another gas day; check --zone", "gas_day", gas_day)
            elif stamp.twice:
                self._repeatable.setdefault((row[1], row[4], stamp), []).append(row)
            else:
                return hours.place(stamp.hour)
        elif not (when := day if day and ending else gas_day or day):
            findings.fault(line, "it is blank, and so is the hour", "gas_day")
        elif not ending:
            return when.toordinal(), WHOLE_DAY
        else:
            span = hours.day_of_hours(when, self._table.zone if day else None)
            if len(span) == 24:
                return self._nth(span, ending, row)
            change = _CHANGE_IN_DATE if day else _CHANGE_IN_GAS_DAY
            self._numbered.setdefault((row[1], row[4], span, change), []).append((ending, row))
        return None

    def _nth(self, span: range, number: int, row: Fields) -> Place | None:
        if number > len(span):
            label = "2*" if number > 25 else number
            self._table.findings.fault(row[0], f"that day has {len(span)} hours", "hour_ending", label)
            return None
        return hours.place(span[number - 1])

    def place_deferred(self) -> Iterator[tuple[Place, Fields]]:
        for (*_, stamp), rows in self._repeatable.items():
            for turn, row in enumerate(rows):
                yield hours.place(stamp.twice[turn % 2] if stamp.twice and len(rows) > 1 else stamp.hour), row
        styles: dict[range, set[bool | None]] = {}
        for (*_, span, change), labelled in self._numbered.items():
            if len(span) == 23:
                labelled[:] = _without_placeholder(labelled, change)
            labels = [label for label, _ in labelled]
            styles.setdefault(span, set()).add(hours.follows_the_clock(labels, len(span), change))
        for (*_, span, change), labelled in self._numbered.items():
            yield from self._place_numbered(labelled, span, change, styles[span] - {None})

    def _place_numbered(
        self, labelled: list[tuple[int, Fields]], span: range, change: int, styles: set[bool | None]
    ) -> Iterator[tuple[Place, Fields]]:
        labels = [label for label, _ in labelled]
        by_the_clock = hours.follows_the_clock(labels, len(span), change)
        if by_the_clock is None and len(styles) == 1:
            by_the_clock = True in styles
        elif by_the_clock is None and 24 in labels:
            # A file of one gas day holds only the end of the long date, and by the clock it starts that gas day.
            by_the_clock = min(labels) > change and hours.place(span[min(labels)])[1] == 0
            if not by_the_clock:
                cause = "that day has 25 hours, and none is repeated or numbered 25, so the last is taken as missing"
                self._table.findings.warn(labelled[-1][1][0], cause, "hour_ending")
        if by_the_clock:
            labels = hours.elapsed(labels, len(span), change)
        one_too_many = len(span) == 23 and 24 in labels
        for number, (label, row) in zip(labels, labelled, strict=True):
            if one_too_many and label > change:
                cause = "that day has 23 hours, and the point has 24; if it ignores daylight saving, give its --zone"
                self._table.findings.fault(row[0], cause, "hour_ending", label)
            elif place := self._nth(span, number, row):
                yield place, row


def _without_placeholder(labelled: list[tuple[int, Fields]], change: int) -> list[tuple[int, Fields]]:
    """A table of 24 hours a day shows the one that the clocks skip as a blank or a zero."""
    if {change, change + 1, 24} <= {label for label, _ in labelled}:
        for skipped in (change + 1, change):
            if not any(row[2] for label, row in labelled if label == skipped):
                return [(label, row) for label, row in labelled if label != skipped]
    return labelled


def _plain_place(when: date | Stamp | None) -> Place | None:
    if isinstance(when, date):
        return when.toordinal(), WHOLE_DAY
    return hours.place(when.hour) if when and not when.twice else None
