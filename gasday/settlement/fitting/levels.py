"""Finding a lasting change in a point's level of use, as when a household or a boiler changes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.fitting.least_squares import TINY, Moments, least_squares, total

_FEWEST_READS = 8
_FEWEST_ON_A_SIDE = 3
_SMALLEST_CHANGE = 1.2
_LOWEST_RATIO = 0.06  # a fall to less is a vacancy
_EVIDENCE = 20.0  # the squared error that a change must explain, in units of that of one read
_LEAST_SHARE = 0.12  # of the ETU of all the reads, on each side: summer alone says little of the winter's level
_ROUNDS = 6


class LevelChange(NamedTuple):
    """For each point, as [points x 1]: the place of the first read at the new level, and the new level over the old.

    They are 0 and 1 where there is no change.
    """

    place: NDArray[np.intp]
    ratio: Floats


def find_level_change(use: Floats, hdd: Floats, weights: Floats) -> LevelChange:
    """Try a change of level before each read of [points x reads], and keep the best if the evidence is strong."""

    def earlier(values: Floats) -> Floats:
        return np.cumsum(values, axis=1, dtype=np.float64) - values

    def later(values: Floats) -> Floats:
        return total(values) - earlier(values)

    before, after = Moments.of(use, hdd, weights, earlier), Moments.of(use, hdd, weights, later)
    factors = steady = least_squares(use, hdd, weights)
    # The levels and the factors are fitted in turn, each taking the other as given.
    for _ in range(_ROUNDS):
        old, new = (side.use_by_etu(factors) / (side.etu_squared(factors) + TINY) for side in (before, after))
        factors = _at_levels(before, old, after, new).best_factors()
    explained = sum(side.use_by_etu(factors) ** 2 / (side.etu_squared(factors) + TINY) for side in (before, after))
    error = np.maximum(total(weights * use**2) - explained, 0.0)
    steady_error = total(weights * (use - steady.etu(hdd)) ** 2)

    counted = np.where(weights > 0, 1.0, 0.0)
    etu_before = factors.base * earlier(counted) + factors.heat * earlier(counted * hdd)
    share_before = etu_before / (factors.base * total(counted) + factors.heat * total(counted * hdd) + TINY)
    ratio = (new + TINY) / (old + TINY)
    credible = (
        (weights > 0)
        & (total(counted) >= _FEWEST_READS)
        & (np.minimum(earlier(counted), later(counted)) >= _FEWEST_ON_A_SIDE)
        & (np.minimum(share_before, 1 - share_before) >= _LEAST_SHARE)
        & (np.maximum(ratio, 1 / ratio) >= _SMALLEST_CHANGE)
        & (ratio >= _LOWEST_RATIO)
        & ((steady_error - error) * (total(counted) - 3) > _EVIDENCE * error)
    )
    best = np.where(credible, error, np.inf).argmin(axis=1, keepdims=True)
    found = credible.any(axis=1, keepdims=True)
    return LevelChange(np.where(found, best, 0), np.where(found, np.take_along_axis(ratio, best, axis=1), 1.0))


def _at_levels(before: Moments, old: Floats, after: Moments, new: Floats) -> Moments:
    """Join the two sides, for a line that is multiplied by `old` on one and by `new` on the other."""
    return Moments(
        weight=old**2 * before.weight + new**2 * after.weight,
        hdd=old**2 * before.hdd + new**2 * after.hdd,
        hdd_squared=old**2 * before.hdd_squared + new**2 * after.hdd_squared,
        use=old * before.use + new * after.use,
        use_by_hdd=old * before.use_by_hdd + new * after.use_by_hdd,
    )
