"""Running forecasts for many series at once. Each day's forecast uses only the reads before that day."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Variances are relative to one another, so the filter needs no knowledge of how noisy a series is.
_LEVEL_PRIOR = 1e4
_LEVEL_DRIFT = 0.1
_SWING_VARIANCE = 1.0
_SWING_KEPT = 0.6  # the part of a passing swing that is still there the next day
_READ_VARIANCE = 0.3
_SURPRISE = 2.0  # an error beyond this many usual errors is not allowed to bend the coefficients
_SURPRISE_SHARE = 0.3  # the part of it put down to the level, and again to a swing; the rest is noise
_LEVEL_AND_SWING, _SWING = slice(2), 1  # their places in the filter's state, ahead of the terms


class Regressor(NamedTuple):
    """Values by day, or by series and day, and what is expected of their coefficient."""

    values: Floats
    prior: float  # variance before any read
    drift: float  # variance gained each day
    start: float = 0.0


def regression(series: Floats, terms: Sequence[Regressor]) -> Floats:
    """Forecast [series x days] of about unit size with a Kalman filter: a level, a fading swing and the terms."""
    rows, days = series.shape
    ones = np.ones(days)
    terms = [Regressor(ones, _LEVEL_PRIOR, _LEVEL_DRIFT), Regressor(ones, _SWING_VARIANCE, _SWING_VARIANCE), *terms]
    size = len(terms)
    # Series run along the last axis, so that every step works on long contiguous rows.
    design = np.stack([np.broadcast_to(term.values, series.shape).T for term in terms], axis=1).copy()
    state = np.outer([term.start for term in terms], np.ones(rows))
    covariance = np.zeros((size, size, rows))
    variances = covariance.reshape(size * size, rows)[:: size + 1]
    variances += np.array([[term.prior] for term in terms])
    drift = np.array([[term.drift] for term in terms])
    # A read has a weight of 1 and a missing one of 0, so that the filter learns nothing from it.
    weights, reads = np.where(np.isfinite(series.T), 1.0, 0.0), np.nan_to_num(series.T)
    usual = np.full(rows, 0.1)
    forecasts = np.empty((days, rows))
    # Views taken once: on a small call, indexing in the loop costs as much as the arithmetic.
    loose, fading = variances[_LEVEL_AND_SWING], (state[_SWING], covariance[_SWING], covariance[:, _SWING])

    for regressors, read, weight, forecast in zip(design, reads, weights, forecasts, strict=True):
        np.einsum("ir,ir->r", regressors, state, out=forecast)
        error = (read - forecast) * weight
        gain = np.einsum("ijr,jr->ir", covariance, regressors)
        variance = np.einsum("ir,ir->r", gain, regressors) + _READ_VARIANCE

        miss = np.abs(error) / np.sqrt(variance)
        excess = variance * (np.maximum(miss / (_SURPRISE * usual), 1.0) ** 2 - 1.0)
        # The floor lets a point that has been idle for months start learning again within days.
        usual += 0.1 * weight * (np.minimum(miss, 4.0 * usual) + 0.002 - usual)
        shift = _SURPRISE_SHARE * excess
        loose += shift
        gain[_LEVEL_AND_SWING] += shift

        step = gain * (weight / (variance + excess))
        state += step * error
        covariance -= step[:, None] * gain
        variances += drift
        for part in fading:
            part *= _SWING_KEPT
    return np.maximum(forecasts.T, 0.0)


def recent_mean(series: Floats, half_life: float, every: int = 1) -> Floats:
    """Average the reads a multiple of `every` days before each day, recent ones more; 0 until there is one."""
    weights = _earlier_days(series.shape[-1], half_life, every)
    total = np.isfinite(series) @ weights
    mean: Floats = np.nan_to_num(series) @ weights / np.where(total > 0, total, 1.0)
    return mean


def in_proportion(target: Floats, guide: Floats) -> Floats:
    """Keep the last few days' ratio to the guide, within reason if the guide was all but idle."""
    ours = recent_mean(target, 1.0)
    theirs = recent_mean(np.where(np.isfinite(target), guide, np.nan), 1.0)
    return ours * np.minimum((guide + 0.01) / (theirs + 0.01), 2.0)


def last_read(series: Floats) -> Floats:
    """Give the latest read before each day; 0 until there is one."""
    earlier = np.pad(series[:, :-1], ((0, 0), (1, 0)))
    latest = np.maximum.accumulate(np.where(np.isfinite(earlier), np.arange(series.shape[1]), 0), axis=1)
    return np.take_along_axis(earlier, latest, axis=1)


def recency(days: int, half_life: float) -> Floats:
    """Weigh each day by its age, with 1 for the last."""
    return 0.5 ** (np.arange(days - 1, -1, -1, dtype=np.float64) / half_life)


@cache
def _earlier_days(days: int, half_life: float, every: int) -> Floats:
    """Give [days x days] weights, in which each column weighs the days before its own."""
    age = np.arange(days) - np.arange(days)[:, None]
    return np.where((age > 0) & (age % every == 0), 0.5 ** (np.abs(age) / half_life), 0.0)
