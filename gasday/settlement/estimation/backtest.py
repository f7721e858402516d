"""The estimator's error on a site's own meters."""

from dataclasses import dataclass
from datetime import date, timedelta
from zlib import crc32

import numpy as np

from gasday.errors import GasdayError
from gasday.settlement.estimation import history, model
from gasday.settlement.estimation.estimate import sample_of
from gasday.settlement.inputs import Inputs
from gasday.store import meter_reads
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import days

# Outages of one to three days that start this often hide about a twelfth of the reads.
_ONE_DAY_IN, _LONGEST_OUTAGE = 24, 3


@dataclass
class Score:
    """How a method did on the reads of a span. `in_range` is counted only for a method that gives a range."""

    method: str
    first: date
    last: date
    reads: int = 0
    actual: float = 0
    error: float = 0
    in_range: int | None = None

    def add(self, guess: float, truth: float, within_range: bool = False) -> None:
        self.reads += 1
        self.actual += truth
        self.error += abs(guess - truth)
        if within_range:
            self.in_range = (self.in_range or 0) + 1


def _hidden(name: str, day: date) -> bool:
    """Tell whether a read falls in a made-up outage. The point and the day alone decide, so a backtest repeats."""
    draws = (crc32(f"{name} {day - timedelta(age)}".encode()) for age in range(_LONGEST_OUTAGE))
    return any(
        draw % _ONE_DAY_IN == 0 and draw // _ONE_DAY_IN % _LONGEST_OUTAGE >= age for age, draw in enumerate(draws)
    )


def days_to_test(tx: Transaction, first: date | None, last: date | None) -> tuple[date, date]:
    """Give the first and last day to test, which are by default those of the last year that has reads."""
    if not (read := meter_reads.days_read(tx)):
        raise GasdayError("there are no daily reads to test on; import meter_reads first")
    last = min(last or date.max, date.fromordinal(read[-1]))
    first = max(first or last - timedelta(364), date.fromordinal(read[0]))
    if first > last:
        raise GasdayError(f"the daily reads run from {date.fromordinal(read[0])} to {date.fromordinal(read[-1])}")
    return first, last


def backtest(inputs: Inputs, first: date, last: date, most_points: int) -> list[Score]:
    """Hide reads in short outages, estimate each on its day from what is left, and compare."""
    rows = sample_of([timeline[-1] for timeline in inputs.metered_timelines.values()], most_points)
    start = first - timedelta(model.HISTORY_DAYS)
    actual, hdd = history.reads(inputs, rows, start, last), history.degree_days(inputs, start, last)
    seen, ours, naive = actual.copy(), Score("estimator", first, last), Score("last_read", first, last)
    for at, day in enumerate(days(first, last)):
        window, today = slice(at, at + model.HISTORY_DAYS + 1), at + model.HISTORY_DAYS
        has_read = np.flatnonzero(~np.isnan(actual[:, today])).tolist()
        hidden = [row for row in has_read if _hidden(rows[row].service_point, day)]
        if not hidden:
            continue
        seen[hidden, today] = np.nan
        peers = sample_of(sorted(set(has_read) - set(hidden)), model.MOST_PEERS)
        for row, result in zip(
            hidden, model.predict(day, seen[hidden, window], seen[peers, window], hdd[window]), strict=True
        ):
            if result:
                truth, earlier = actual[row, today], seen[row, window]
                ours.add(result.use, truth)
                naive.add(earlier[~np.isnan(earlier)][-1], truth)
    return [ours, naive]
