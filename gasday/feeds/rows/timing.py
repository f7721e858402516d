"""Which gas day and hour each meter read belongs to."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from gasday.feeds.rows.clock_times import ClockTimes
from gasday.feeds.rows.part_hours import Part
from gasday.feeds.rows.read import Fields, Place, Read
from gasday.feeds.table import Batch, Table
from gasday.feeds.values import hours
from gasday.feeds.values.hours import Stamp
from gasday.tariff.reads import WHOLE_DAY

# The hour ending that is repeated or skipped: 2 AM Eastern, which ends the 16th hour of a gas day.
_CHANGE_IN_DATE, _CHANGE_IN_GAS_DAY = 2, 16
_WHEN = ("gas_day", "date", "interval_start", "interval_end", "hour_ending")
_FIELDS = ("service_point", "quantity", "unit", "quality")
Labelled = list[tuple[int, Read]]
"""Reads, each after its hour ending."""


class _OddDay(NamedTuple):
    """One point's day of 23 or 25 hours. `change` is the hour ending at which the clocks change."""

    point: str
    quality: str
    span: range
    change: int


class Timing:
    """Places rows. Those at a clock change wait for the end of the file, since their order decides."""

    def __init__(self, table: Table) -> None:
        self._table, self._clock_times = table, ClockTimes(table)
        given = [name for name in _WHEN if table.has(name)]
        self._only_time = given[0] if len(given) == 1 else None
        self._plain_places = _PlainPlaces()
        self._is_old = table.objections.by_first_release
        self._repeatable: dict[tuple[str, str, Stamp, int | None], list[Read]] = {}
        self._numbered: dict[_OddDay, Labelled] = {}
        self.parts: list[Part] = []
        """The rows that are not whole hours. They have no place of their own."""

    def place(self, batch: Batch) -> Iterable[tuple[Place, Fields]]:
        if self._only_time:
            places = list(map(self._plain_places.__getitem__, batch.columns[self._only_time]))
            if all(places):
                return zip(places, batch.rows(*_FIELDS), strict=True)  # type: ignore[arg-type]
        batch = self._clock_times.stamp(batch)
        rows: Iterator[Any] = batch.rows(*_FIELDS)
        timed = zip(rows, *(batch.columns[name] for name in _WHEN), strict=True)
        return [
            (place, row)
            for row, gas_day, day, start, end, ending in timed
            if (
                place := self._stamped(row, gas_day, start, end)
                if start or end
                else self._dated(row, gas_day, day, ending)
            )
        ]

    def _stamped(self, row: Fields, gas_day: date | None, start: Stamp | None, end: Stamp | None) -> Place | None:
        minutes_long = None
        if start and end and (start.minute or end.minute):
            start, end = _without_a_stray_minute(start, end)
            if start.minute or end.minute:
                minutes_long = (end.minute or 60) - start.minute
        stamp = start or end
        assert stamp
        if start and end and end.hour != start.hour and not (start.twice or end.twice):
            (day, slot), after = hours.place(start.hour), hours.place(end.hour + 1)
            if slot == 0 and after == (day + 1, 0) and minutes_long is None:
                return day, WHOLE_DAY
            self._fault(row, "the interval is neither an hour nor a gas day, nor part of one hour", "interval_end")
        elif minutes_long is not None and minutes_long <= 0:
            self._fault(row, "it is not after the interval's start", "interval_end")
        elif gas_day and hours.gas_day_of(stamp.hour) != gas_day.toordinal():
            self._fault(row, "the row's hour is in another gas day; check --zone", "gas_day", gas_day)
        elif stamp.twice:
            read = Read(*row)
            self._repeatable.setdefault((read.point, read.quality, stamp, minutes_long), []).append(read)
        elif stamp.minute or minutes_long:
            self.parts.append(Part(stamp.hour, stamp.minute, Read(*row), minutes_long))
        else:
            return hours.place(stamp.hour)
        return None

    def _dated(self, row: Fields, gas_day: date | None, day: date | None, ending: int | None) -> Place | None:
        when = day if day and ending else gas_day or day
        if not when:
            self._fault(row, "it is blank, and so is the hour", "gas_day")
            return None
        if not ending:
            return when.toordinal(), WHOLE_DAY
        span = hours.day_of_hours(when, self._table.zone if day else None)
        if len(span) == 24:
            return self._nth(span, ending, row)
        read = Read(*row)
        odd_day = _OddDay(read.point, read.quality, span, _CHANGE_IN_DATE if day else _CHANGE_IN_GAS_DAY)
        self._numbered.setdefault(odd_day, []).append((ending, read))
        return None

    def _fault(self, row: Fields, cause: str, field: str, value: object = None) -> None:
        self._table.findings.fault(Read(*row).line, cause, field, value)

    def _nth(self, span: range, number: int, row: Fields) -> Place | None:
        if number <= len(span):
            return hours.place(span[number - 1])
        # A table with room for the 25th hour leaves it blank or zero on other days.
        if Read(*row).quantity:
            self._fault(row, f"that day has {len(span)} hours", "hour_ending", "2*" if number > 25 else number)
        return None

    def place_deferred(self) -> Iterator[tuple[Place, Fields]]:
        """Place the rows at a clock change, once all of them are known."""
        for (_, _, stamp, minutes_long), reads in self._repeatable.items():
            for turn, read in enumerate(reads):
                hour = stamp.twice[turn % 2] if stamp.twice and len(reads) > 1 else stamp.hour
                if stamp.minute or minutes_long:
                    self.parts.append(Part(hour, stamp.minute, read, minutes_long))
                else:
                    yield hours.place(hour), read
        styles: dict[range, set[bool | None]] = {}
        for day, labelled in self._numbered.items():
            if len(day.span) == 23:
                labelled[:] = _without_placeholder(labelled, day.change, may_be_last=not self._is_old) or labelled
            labels = [label for label, _ in labelled]
            styles.setdefault(day.span, set()).add(hours.follows_the_clock(labels, len(day.span), day.change))
        for day, labelled in self._numbered.items():
            yield from self._place_numbered(labelled, day.span, day.change, styles[day.span] - {None})

    def _place_numbered(
        self, labelled: Labelled, span: range, change: int, styles: set[bool | None]
    ) -> Iterator[tuple[Place, Fields]]:
        labels = [label for label, _ in labelled]
        by_the_clock = hours.follows_the_clock(labels, len(span), change)
        if by_the_clock is None and len(styles) == 1:
            by_the_clock = True in styles
        elif by_the_clock is None and 24 in labels:
            # A file of one gas day holds only the end of the long date, and by the clock it starts that gas day.
            by_the_clock = min(labels) > change and hours.starts_a_gas_day(span[min(labels)])
            if not by_the_clock:
                cause = "that day has 25 hours, and none is repeated or numbered 25, so the last is taken as missing"
                _, last = labelled[-1]
                self._table.findings.warn(last.line, cause, "hour_ending")
        if by_the_clock:
            labels = hours.elapsed(labels, len(span), change)
        one_too_many = len(span) == 23 and 24 in labels
        for number, (label, read) in zip(labels, labelled, strict=True):
            if one_too_many and label > change:
                cause = "that day has 23 hours, and the point has 24; if it ignores daylight saving, give its --zone"
                self._fault(read, cause, "hour_ending", label)
            elif place := self._nth(span, number, read):
                yield place, read


def _without_a_stray_minute(start: Stamp, end: Stamp) -> tuple[Stamp, Stamp]:
    """Read an hour that is written as 10:00 to 10:59, or 10:01 to 11:00, or the like, as the whole hour."""
    if (end.hour - start.hour) * 60 + (end.minute or 60) - start.minute < 58:
        return start, end
    if start.minute in (1, 59):
        start = start._replace(hour=start.hour + 1 if start.minute == 59 else start.hour, minute=0)
    if end.minute in (1, 59):
        end = end._replace(hour=end.hour if end.minute == 59 else end.hour - 1, minute=0)
    return start, end


def _without_placeholder(labelled: Labelled, change: int, may_be_last: bool) -> Labelled:
    """Leave out the blank or zero by which a table of 24 hours a day shows the one that the clocks skip."""
    if may_be_last:
        labelled = [(label, read) for label, read in labelled if label <= 24 or read.quantity]
    if {change, change + 1, 24} <= {label for label, _ in labelled}:
        for skipped in (change + 1, change, 24) if may_be_last else (change + 1, change):
            if not any(read.quantity for label, read in labelled if label == skipped):
                return [(label, read) for label, read in labelled if label != skipped]
    return labelled


class _PlainPlaces(dict[object, Place | None]):
    """Maps a day or a whole hour to its place, and anything that needs a closer look to None."""

    def __missing__(self, when: object) -> Place | None:
        self[when] = None
        if isinstance(when, date):
            self[when] = when.toordinal(), WHOLE_DAY
        elif isinstance(when, Stamp) and not (when.twice or when.minute):
            self[when] = hours.place(when.hour)
        return self[when]
