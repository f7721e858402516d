"""Telling which cycle reads misstate a point's usual use: catch-ups after an estimate, vacancies and wild reads."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.fitting.least_squares import TINY, least_squares, total
from gasday.settlement.fitting.reads import Flags, Reads

_HEATING_STARTS = (0.0, 6.0)  # in HDD a day: many buildings need no heat in mild weather, though ETU gives them some
_SHAPES = (0.1, 2, 4, 8, 16, 40, 1000)  # base over heat, from a boiler alone to use that ignores the weather
_SIZE_FLOOR = 0.3  # of the point's mean use, so that summer's small reads do not seem wild
_FAR = np.log(1.5)
_WILD_MISSES = 6.0  # a wild read is far off, and off by this many of the point's usual misses
_IDLE_SHARE = 0.02  # of a point's high reads
_SHUT_DAYS, _SHUT_HDD = 180, 15.0


class UsualUse:
    """The use that most of a point's counted reads lead one to expect of each, wherever the others lie."""

    def __init__(self, reads: Reads, counted: Flags) -> None:
        self._use, self._counted = reads.use, counted
        believable = np.where(counted, np.minimum(reads.use, _high_read(reads.use, counted)), 0.0)
        self._floor = _SIZE_FLOOR * total(believable) / (total(counted) + TINY) + 1e-6
        self.expected = self._best([self._line(np.maximum(reads.hdd - start, 0.0)) for start in _HEATING_STARTS])

    def _line(self, cold: Floats) -> Floats:
        """Try each shape of line at its middle level, and refit the best to the reads that are near it."""
        shapes = (base_per_heat + cold for base_per_heat in _SHAPES)
        rough = self._best(shape * _median(self._use / shape, self._counted) for shape in shapes)
        near = self._counted & (np.abs(self._offsets(rough)) < _FAR)
        return least_squares(self._use, cold, np.where(near, 1 / (rough + self._floor) ** 2, 0.0)).etu(cold)

    def _best(self, candidates: Iterable[Floats]) -> Floats:
        best, least = np.zeros(self._use.shape), np.full(self._floor.shape, np.inf)
        for expected in candidates:
            misfit = self._misfit(expected)
            best, least = np.where(misfit < least, expected, best), np.minimum(misfit, least)
        return best

    def _offsets(self, expected: Floats) -> Floats:
        """Give each read's miss as the logarithm of a ratio, so that double and half are equally far."""
        return np.where(self._counted, np.log((self._use + self._floor) / (expected + self._floor)), 0.0)

    def _misfit(self, expected: Floats) -> Floats:
        return total(np.minimum(np.abs(self._offsets(expected)), _FAR))

    @property
    def misfit(self) -> Floats:
        """How far the reads are from what is expected, in sum, with all that are far off counting alike."""
        return self._misfit(self.expected)

    @property
    def sizes(self) -> Floats:
        """The therms a day against which each read's miss is judged."""
        return self.expected + self._floor

    @property
    def far_from_nothing(self) -> Flags:
        """Where so much is expected that a read of zero would be far off."""
        far: Flags = np.log(self.sizes / self._floor) > _FAR
        return far

    def wild(self, unless_in_a_run: bool = False) -> Flags:
        """Tell which reads are far from the rest. Three or more in a run may be a change of level instead."""
        offsets = self._offsets(self.expected)
        limit = np.maximum(_FAR, _WILD_MISSES * _median(np.abs(offsets), self._counted))
        wild: Flags = np.abs(offsets) > limit
        if unless_in_a_run:
            neighbours = sliding_window_view(np.pad(offsets, ((0, 0), (2, 2))), 5, axis=1)
            wild &= np.abs(offsets - np.median(neighbours, axis=2)) > limit
        return wild


def with_catch_ups(reads: Reads) -> Reads:
    """Stretch each actual read back over the estimates before it, for the points whose reads then fit better.

    An actual read of a register makes up for the estimates before it, so only their sum is true. But some senders
    give an actual read's own use, and the file does not say which.
    """
    if not reads.estimated.any():
        return reads
    days, therms, degree_days = reads.days.copy(), reads.use * reads.days, reads.hdd * reads.days
    follows_on = reads.first_day[:, 1:] == reads.last_day[:, :-1] + 1
    follows_estimate = follows_on & (reads.estimated & reads.measured)[:, :-1]
    for earlier, joins in enumerate(follows_estimate.T):
        for amount in (days, therms, degree_days):
            amount[joins, earlier + 1] += amount[joins, earlier]
    joined = replace(reads, days=days, use=therms / np.maximum(days, 1), hdd=degree_days / np.maximum(days, 1))
    better = _therms_missed(joined) < _therms_missed(reads)
    return replace(
        reads,
        days=np.where(better, joined.days, reads.days),
        use=np.where(better, joined.use, reads.use),
        hdd=np.where(better, joined.hdd, reads.hdd),
    )


def _therms_missed(reads: Reads) -> Floats:
    expected = UsualUse(reads, reads.usable).expected
    return total(np.where(reads.usable, np.abs(reads.use - expected) * reads.days, 0.0))


def idle_reads(reads: Reads) -> Flags:
    """Tell which reads show next to no use."""
    return reads.usable & (reads.use <= _IDLE_SHARE * _high_read(reads.use, reads.usable))


def reads_since_shutting(reads: Reads, idle: Flags) -> Flags:
    """Tell which reads end a point's history with half a year of idleness, its coldest weather included."""
    used_since = np.logical_or.accumulate((reads.usable & ~idle)[:, ::-1], axis=1)[:, ::-1]
    latest = idle & ~used_since
    coldest = reads.hdd.max(axis=1, keepdims=True)
    through_winter = (latest & (reads.hdd >= np.maximum(0.75 * coldest, _SHUT_HDD))).any(axis=1, keepdims=True)
    shut: Flags = latest & through_winter & (total(np.where(latest, reads.days, 0)) >= _SHUT_DAYS)
    return shut


def vacant_reads(reads: Reads, idle: Flags) -> Flags:
    """Tell which idle reads the others lead one to expect gas in. Many a boiler is simply off all summer."""
    return idle & UsualUse(reads, reads.usable & ~idle).far_from_nothing if idle.any() else idle


def _high_read(use: Floats, counted: Flags) -> Floats:
    """Give each point's third highest read, as [points x 1], since the two highest may be wild."""
    high: Floats = np.sort(np.where(counted, use, 0.0), axis=1)[:, -3:].min(axis=1, keepdims=True)
    return high


def _median(values: Floats, counted: Flags) -> Floats:
    """Give each point's middle value, or the lower of two, as [points x 1]; 0 where none is counted."""
    count = counted.sum(axis=1, keepdims=True)
    ranked = np.sort(np.where(counted, values, np.inf), axis=1)
    return np.where(count > 0, np.take_along_axis(ranked, np.maximum(count - 1, 0) // 2, axis=1), 0.0)
