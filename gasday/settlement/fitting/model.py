"""Fit each point's base and heat to its cycle reads."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gasday.settlement.fitting import screening
from gasday.settlement.fitting.least_squares import TINY, Factors, least_squares, total
from gasday.settlement.fitting.levels import LevelChange, find_level_change
from gasday.settlement.fitting.reads import Flags, Reads
from gasday.settlement.fitting.screening import UsualUse

FEWEST_READS = 4
# Base and heat can be told apart if the mildest read is this far below the coldest, in HDD a day and as a share of it.
_LEAST_HDD_RANGE, _MILDEST_SHARE = 10.0, 0.6
_HALF_LIFE = 180.0


class Fit(NamedTuple):
    """One point's factors, and what they rest on. Days are ordinals."""

    sound: bool  # if not, there was too little to go on, and the factors mean nothing
    base_therms: float
    heat_therms: float
    reads: int  # how many were used, from `first_day` to `last_day`
    first_day: int
    last_day: int
    error: float  # the absolute error over those reads, as a share of their use
    estimated: int  # this and the next three count the reads that were left out
    unmeasured: int
    vacant: int
    wild: int
    shut: bool
    changed_on: int  # the first day of a new level of use, or 0
    level_ratio: float


def fit_points(stated: Reads) -> list[Fit]:
    """Give a fit for each point, which depends on that point's reads alone."""
    reads = screening.with_catch_ups(stated)
    idle = screening.idle_reads(reads)
    since_shutting = screening.reads_since_shutting(reads, idle)
    shut = since_shutting.any(axis=1, keepdims=True)
    vacant = screening.vacant_reads(reads, idle) & ~shut
    occupied = np.where(shut, since_shutting, reads.usable & ~vacant)

    change = _level_change(reads, occupied & ~shut)
    reads = _at_latest_level(reads, change)
    wild = UsualUse(reads, occupied).wild() & ~shut
    used = occupied & ~wild
    factors = _unbiased_factors(reads, used)
    days = np.where(used, reads.days, 0)
    columns = {
        "sound": shut | _tells_base_from_heat(reads, used),
        "base_therms": factors.base,
        "heat_therms": factors.heat,
        "reads": total(used),
        "first_day": np.where(used, reads.first_day, reads.last_day.max(axis=1, keepdims=True)).min(axis=1),
        "last_day": np.where(used, reads.last_day, 0).max(axis=1),
        "error": total(days * np.abs(reads.use - factors.etu(reads.hdd))) / (total(days * reads.use) + TINY),
        "estimated": total(reads.estimated),
        "unmeasured": total((reads.days > 0) & ~reads.measured & ~reads.estimated),
        "vacant": total(vacant),
        "wild": total(wild),
        "shut": shut,
        "changed_on": np.where(change.place > 0, np.take_along_axis(reads.first_day, change.place, axis=1), 0),
        "level_ratio": change.ratio,
    }
    return list(map(Fit, *(columns[name].ravel().tolist() for name in Fit._fields)))


def _level_change(reads: Reads, counted: Flags) -> LevelChange:
    """Find a change of level, and keep it if it explains the reads better than calling some of them wild."""
    as_read = UsualUse(reads, counted)
    believed = counted & ~as_read.wild(unless_in_a_run=True)
    change = find_level_change(reads.use, reads.hdd, np.where(believed, reads.days / as_read.sizes, 0.0))
    better = UsualUse(_at_latest_level(reads, change), counted).misfit < as_read.misfit
    return LevelChange(np.where(better, change.place, 0), np.where(better, change.ratio, 1.0))


def _at_latest_level(reads: Reads, change: LevelChange) -> Reads:
    before_change = np.arange(reads.use.shape[1]) < change.place
    return replace(reads, use=np.where(before_change, reads.use * change.ratio, reads.use))


def _unbiased_factors(reads: Reads, used: Flags) -> Factors:
    """Fit the line, with recent reads counting more, and scale it so that ETU adds up to the gas that was metered.

    A base that is held at zero would otherwise leave ETU too high, in the same direction at every such point.
    """
    age = np.where(used, reads.last_day, 0).max(axis=1, keepdims=True) - reads.last_day
    weights = np.where(used, reads.days * 0.5 ** (np.maximum(age, 0) / _HALF_LIFE), 0.0)
    line = least_squares(reads.use, reads.hdd, weights)
    scale = total(weights * reads.use) / (total(weights * line.etu(reads.hdd)) + TINY)
    return Factors(line.base * scale, line.heat * scale)


def _tells_base_from_heat(reads: Reads, used: Flags) -> Flags:
    coldest = np.where(used, reads.hdd, 0.0).max(axis=1, keepdims=True)
    mildest = np.where(used, reads.hdd, np.inf).min(axis=1, keepdims=True)
    wide_range = (coldest - mildest >= _LEAST_HDD_RANGE) & (mildest <= _MILDEST_SHARE * coldest)
    enough: Flags = wide_range & (total(used) >= FEWEST_READS)
    return enough
