"""Reads of intervals that divide an hour, summed to whole hours."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from math import gcd
from typing import NamedTuple

from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.rows.read import Read
from gasday.feeds.rows.registers import Register
from gasday.tariff.words import ACTUAL, ESTIMATED

_MINUTES = 60
_NOT_ON_THE_HOUR = "it is not on the hour, and the point's intervals do not divide an hour"


class Part(NamedTuple):
    """A read that is stamped `minute` minutes into an hour. An end that is on the hour has minute 0 too."""

    hour: int
    minute: int
    read: Read
    minutes_long: int | None = None
    """Known only where the row gives both its start and its end."""


def whole_hours(parts: list[Part], are_ends: bool, findings: Findings) -> Iterator[tuple[int, Read]]:
    """Give each hour of one point that has all of its parts. `parts` include the point's rows that are on the hour."""
    minutes = {part.minute for part in parts}
    if not ({1, 2} <= minutes or {58, 59} <= minutes):
        parts = [_on_the_hour(part, are_ends) for part in parts]
    step = _step(parts)
    by_hour: dict[int, list[Part]] = {}
    for part in parts:
        if part.minute % step or (part.minutes_long or step) not in (step - 1, step):
            findings.fault(part.read.line, _NOT_ON_THE_HOUR, "service_point", part.read.point)
        else:
            by_hour.setdefault(part.hour, []).append(part)
    for hour, some in by_hour.items():
        if step == _MINUTES:
            yield from ((hour, part.read) for part in some)
        elif any(isinstance(part.read.quantity, Register) for part in some):
            yield from ((hour, read) for read in _closing_indexes(some, step, are_ends))
        elif total := _sum(some, step, findings):
            yield hour, total


def _on_the_hour(part: Part, is_end: bool) -> Part:
    """Move a stamp that is one minute off to the hour."""
    if part.minute == 1:
        return part._replace(hour=part.hour - 1 if is_end else part.hour, minute=0)
    if part.minute == _MINUTES - 1:
        return part._replace(hour=part.hour if is_end else part.hour + 1, minute=0)
    return part


def _step(parts: list[Part]) -> int:
    """Give the length of the point's intervals in minutes. A few stray rows leave an hourly point hourly."""
    if lengths := Counter(part.minutes_long for part in parts if part.minutes_long):
        ((length, _),) = lengths.most_common(1)
        # An interval may be written as 10:00 to 10:14.
        is_short_by_one = _MINUTES % length or all(part.minute % (length + 1) == 0 for part in parts)
        step = length + 1 if is_short_by_one else length
        return _MINUTES if _MINUTES % step else step
    minutes = [part.minute for part in parts]
    off_the_hour = len(minutes) - minutes.count(0)
    if len(set(minutes)) == 1 or off_the_hour * 5 < len(minutes) * 2:
        return _MINUTES
    return gcd(_MINUTES, *set(minutes))


def _closing_indexes(parts: list[Part], step: int, are_ends: bool) -> Iterator[Read]:
    """Give the indexes that stand at the end of the hour. Those within it add nothing."""
    last_minute = 0 if are_ends else _MINUTES - step
    return (part.read for part in parts if part.minute == last_minute)


def _sum(parts: list[Part], step: int, findings: Findings) -> Read | None:
    by_minute: dict[int, Read] = {}
    # An actual read outranks an estimate of the same interval.
    for part in sorted(parts, key=lambda part: part.read.quality != ACTUAL):
        read = part.read
        if not isinstance(read.quantity, Decimal):
            continue
        first = by_minute.setdefault(part.minute, read)
        if first.quality == read.quality and (first.quantity, first.unit) != (read.quantity, read.unit):
            findings.fault(
                read.line, f"it disagrees with line {first.line}; the hour is set aside", "quantity", read.quantity
            )
            return None
    line, point = min(part.read.line for part in parts), parts[0].read.point
    if len(by_minute) < _MINUTES // step:
        cause = f"its hour has {len(by_minute)} of {_MINUTES // step} intervals, so that hour is missing"
        findings.warn(line, cause, "service_point", point)
        return None
    return added_up(by_minute.values(), findings)


def added_up(reads: Iterable[Read], findings: Findings) -> Read | None:
    """Give the sum of one point's reads, which is estimated if any is, and missing if any is."""
    first, *others = reads = sorted(reads, key=lambda read: read.line)
    if not others:
        return first
    if any(isinstance(read.quantity, Register) for read in reads):
        raise UnreadableError("register indexes cannot be summed; give each meter's serial instead", first.line)
    if not all(isinstance(read.quantity, Decimal) for read in reads):
        return first._replace(quantity=None)
    if any(read.unit != first.unit for read in others):
        findings.fault(first.line, "it is to be added to a row in another unit; both are set aside", "unit", first.unit)
        return None
    quality = ACTUAL if all(read.quality == ACTUAL for read in reads) else ESTIMATED
    return first._replace(quantity=sum(read.quantity for read in reads), quality=quality)
