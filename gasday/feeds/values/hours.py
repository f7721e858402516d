"""Placing an hourly read in its gas day. An hour is counted from the epoch, in UTC."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from gasday.feeds.findings import UnreadableError
from gasday.tariff.calendar import DAY, HOUR, gas_day_at, start_of

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
REPEATED = 100
"""The hour ending written 2* or 2X: the second one, when the clocks go back."""


class HourZeroError(UnreadableError):
    def __init__(self) -> None:
        super().__init__("the hours start at 0, at which no hour ends; give --map start_time=HEADER instead")


class Stamp(NamedTuple):
    """The hour that a stamp means, and the two that it means, in order, if a point has it twice."""

    hour: int
    twice: tuple[int, int] | None = None
    minute: int = 0
    """How far into that hour the stamp is, if it is not on the hour."""


def hour_at(moment: datetime) -> int:
    hour, rest = divmod(moment - _EPOCH, HOUR)
    if rest:
        raise ValueError("it is not on an hour of the gas day; check its offset, or --zone")
    return hour


@lru_cache(maxsize=20_000)
def place(hour: int) -> tuple[int, int]:
    """Give the hour's gas day, as an ordinal, and its place in that day from 0."""
    gas_day = gas_day_at(start_of_hour(hour))
    return gas_day.toordinal(), hour - first_hour(gas_day)


def gas_day_of(hour: int) -> int:
    day, _ = place(hour)
    return day


def starts_a_gas_day(hour: int) -> bool:
    _, slot = place(hour)
    return slot == 0


def start_of_hour(hour: int) -> datetime:
    return _EPOCH + hour * HOUR


def first_hour(gas_day: date) -> int:
    return hour_at(start_of(gas_day))


def _either_way(moment: datetime, zone: ZoneInfo) -> tuple[int, int]:
    """Give the earlier and later meaning of a local time. They come out reversed if the clocks skip it."""
    return hour_at(moment.replace(tzinfo=zone)), hour_at(moment.replace(tzinfo=zone, fold=1))


def interval_start(moment: datetime, zone: ZoneInfo) -> Stamp:
    """Give the hour in which an interval that starts then lies."""
    moment = _to_the_minute(moment)
    if isinstance(moment.tzinfo, timezone):
        moment = moment.astimezone(UTC)
        return Stamp(hour_at(moment.replace(minute=0)), minute=moment.minute)
    zone = moment.tzinfo if isinstance(moment.tzinfo, ZoneInfo) else zone
    first, second = _either_way(moment.replace(minute=0), zone)
    if second < first:
        raise ValueError(f"the clocks skip this hour in {zone}; if the meter ignores daylight saving, give its --zone")
    return Stamp(first, (first, second) if second > first else None, moment.minute)


def interval_end(moment: datetime, zone: ZoneInfo) -> Stamp:
    """Give the hour in which an interval that ends then lies.

    At a clock change, some systems stamp the clock as the hour ends, and others add an hour to its start.
    """
    moment = _to_the_minute(moment)
    if isinstance(moment.tzinfo, timezone):
        stamp = interval_start(moment, zone)
        return stamp if stamp.minute else Stamp(stamp.hour - 1)
    if moment.minute:
        return interval_start(moment, zone)
    zone = moment.tzinfo if isinstance(moment.tzinfo, ZoneInfo) else zone
    first, second = _either_way(moment, zone)
    if second > first:
        return Stamp(first - 1, (first - 1, second - 1))
    earlier, later = _either_way(moment - HOUR, zone)
    return Stamp(first - 1, (earlier, later) if later > earlier else None)


def _to_the_minute(moment: datetime) -> datetime:
    """Take away the seconds by which a meter's clock drifts. Under a minute from the hour is on the hour."""
    if not moment.second:
        return moment
    if moment.minute in (0, 59):
        return (moment + timedelta(minutes=1)).replace(minute=0, second=0)
    nearest = (moment + timedelta(seconds=30)).replace(second=0)
    if nearest.minute in (1, 59):
        raise ValueError("it is over a minute off the hour")
    return nearest


@lru_cache(maxsize=2000)
def day_of_hours(day: date, zone: ZoneInfo | None) -> range:
    """Give the hours of a calendar date in the zone, or with no zone those of the gas day."""
    if zone is None:
        return range(first_hour(day), first_hour(day + DAY))
    try:
        return range(*(hour_at(datetime.combine(each, time(0), zone)) for each in (day, day + DAY)))
    except ValueError:
        raise UnreadableError(f"the hours of {zone} do not line up with the gas day's; check --zone") from None


def follows_the_clock(labels: Sequence[int], hours: int, changes_at: int) -> bool | None:
    """Whether hours ending repeat or skip the one at a clock change, rather than count. None if they do not show."""
    if hours == 25:
        if 25 in labels:
            # Some markets call the repeated hour 25, and list it in its place.
            return (changes_at, 25, changes_at + 1) in zip(labels, labels[1:], labels[2:], strict=False)
        return labels.count(changes_at) == 2 or REPEATED in labels or None
    if (skipped := _skipped(labels, changes_at)) is None:
        return False
    return 24 in labels or min(labels) < skipped < max(labels) or None


def _skipped(labels: Sequence[int], changes_at: int) -> int | None:
    return next((label for label in (changes_at + 1, changes_at) if label not in labels), None)


def elapsed(labels: Sequence[int], hours: int, changes_at: int) -> list[int]:
    """Turn hours ending that follow the clock on the day of a change into counts of the hours gone by."""
    if hours == 23:
        skipped = _skipped(labels, changes_at) or changes_at
        return [label - 1 if label > skipped else label for label in labels]
    counts: list[int] = []
    for label in labels:
        if label in (25, REPEATED) or (label == changes_at and changes_at in counts):
            counts.append(changes_at + 1)
        else:
            counts.append(label + 1 if label > changes_at else label)
    return counts
