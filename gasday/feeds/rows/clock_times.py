"""Joining a time of day to the date in another column."""

from datetime import date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from gasday.feeds.findings import UnreadableError
from gasday.feeds.table import Batch, Table
from gasday.feeds.values import hours
from gasday.feeds.values.dates import Clock
from gasday.feeds.values.hours import HourZeroError, Stamp
from gasday.tariff.calendar import DAY, HOUR, start_of

_LAST_HOUR = 23 * HOUR


class ClockTimes:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._late_on: dict[str, date] = {}
        """The date of each point's last row, if that row ended late in the evening."""

    def stamp(self, batch: Batch) -> Batch:
        """Give the batch with a `Stamp` in place of each `Clock`, and without the rows that can have none."""
        timed = [name for name in ("interval_start", "interval_end") if self._table.has(name)]
        if not any(Clock in set(map(type, batch.columns[name])) for name in timed):
            return batch
        kept = []
        rows = batch.rows("service_point", "date", "gas_day", "interval_start", "interval_end")
        for at, (line, point, day, gas_day, start, end) in enumerate(rows):
            try:
                if isinstance(start, Clock):
                    batch.columns["interval_start"][at] = self._start(start, day, gas_day, line)
                if isinstance(end, Clock):
                    batch.columns["interval_end"][at] = self._end(end, start, point, day, gas_day, line)
                kept.append(at)
            except ValueError as error:
                self._table.findings.fault(line, str(error), timed[0])
        return batch.only(kept)

    def _start(self, start: Clock, day: date | None, gas_day: date | None, line: int) -> Stamp:
        if start.since_midnight == DAY:
            cause = "no hour starts at 24, so these are the hours' ends; give --map hour_ending=HEADER instead"
            raise UnreadableError(cause, line, "start_time", 24)
        _refuse_a_count(start, day, line)
        return _stamp(start, day, gas_day, self._table.zone, is_end=False)

    def _end(self, end: Clock, start: object, point: str, day: date | None, gas_day: date | None, line: int) -> Stamp:
        if isinstance(start, Clock):
            is_next_date = end.since_midnight <= start.since_midnight and end.since_midnight < _LAST_HOUR
            # When the clocks go back, an hour starts and ends at 1:00.
            is_next_date &= not HOUR <= end.since_midnight < 2 * HOUR
        elif end.is_a_number and not end.since_midnight:
            raise UnreadableError(HourZeroError().cause, line, "end_time", 0)
        else:
            # Some systems close a date with 00:00, where others write 24:00.
            is_next_date = not end.since_midnight and self._late_on.get(point, date.min) == day
            self._late_on[point] = day if day and _LAST_HOUR <= end.since_midnight < DAY else date.min
        _refuse_a_count(end, day, line)
        return _stamp(end, day + DAY if day and is_next_date else day, gas_day, self._table.zone, is_end=True)


def _refuse_a_count(clock: Clock, day: date | None, line: int) -> None:
    if clock.is_a_number and day is None:
        cause = (
            "beside a gas day, a bare hour may be a time on the clock or a count of the day's hours; write it as "
            "10:00, or give --map hour_ending=HEADER for a count from 1, or --map date=HEADER for a calendar date"
        )
        raise UnreadableError(cause, line)


@lru_cache(maxsize=20_000)
def _stamp(clock: Clock, day: date | None, gas_day: date | None, zone: ZoneInfo, is_end: bool) -> Stamp:
    if day:
        moment = clock.on(day)
    elif gas_day:
        moment = _in_gas_day(clock, gas_day, zone, is_end)
    else:
        raise ValueError("it is a time of day, and the row has no date")
    return hours.interval_end(moment, zone) if is_end else hours.interval_start(moment, zone)


def _in_gas_day(clock: Clock, gas_day: date, zone: ZoneInfo, is_end: bool) -> datetime:
    """Give the moment at which the clock shows that time during the gas day. Its small hours are on the next date."""
    moment = clock.on(gas_day)
    since_start = moment.replace(tzinfo=moment.tzinfo or zone) - start_of(gas_day)
    # A meter's clock may be a minute out.
    earliest = timedelta(minutes=1) if is_end else -timedelta(minutes=1)
    return moment if since_start >= earliest else moment + DAY
