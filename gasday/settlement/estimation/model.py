"""Estimate a daily-metered point's missing read.

Several forecasts are run over the point's history, from its own reads, the weather, the weekday and other points.
They are then blended by how well each has lately done for that point.
"""

import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gasday.settlement.estimation.model_filter import (
    Floats,
    Regressor,
    in_proportion,
    last_read,
    recency,
    recent_mean,
    regression,
)
from gasday.settlement.estimation.model_peers import TrackRecord, peer_forecasts

HISTORY_DAYS: int = 91
MOST_PEERS: int = 100

_BLOCK = 128  # rows worked on together, which bounds memory
_WARM_UP = 3  # reads a forecast needs before its errors mean anything
_FEWEST_PEER_READS = 7
_IDLE_READS = 14
SPIKE = 5.0  # times a point's high reads, beyond which a value is not believed
_BLEND_HALF_LIFE = 14.0
_BLEND_POWER = 6  # a forecast with 12% more error gets half the weight


class Prediction(NamedTuple):
    """A point's use on a day, in the unit of its reads, and the name of the method that gave it."""

    use: float
    method: str


def predict(day: datetime.date, wanted: Floats, peers: Floats, hdd: Floats) -> list[Prediction | None]:
    """Return each wanted row's estimate for `day` and its method, or None where it has no earlier read.

    `wanted` and `peers` are [points x days] and `hdd` is by day. Days are consecutive and end on `day`, which only
    the peers have a read for. NaN is missing.
    """
    reads, others = without_spikes(wanted), without_spikes(peers)
    others = others[_varies(others, _FEWEST_PEER_READS)]
    results = [_carried_forward(row) for row in reads]
    modelled = np.flatnonzero(_varies(reads, _WARM_UP + 1) & ~_shut_down(reads))
    weekdays = weekdays_through(day, len(hdd))
    # Forecasts judged on days with weather would be trusted wrongly on a day without it.
    weather = weather_terms(without_gaps(hdd)) if np.isfinite(hdd[-1]) else []
    for start in range(0, len(modelled), _BLOCK):
        rows = modelled[start : start + _BLOCK]
        for row, result in zip(rows, _estimates(reads[rows], others, weekdays, weather), strict=True):
            results[row] = result
    return results


def without_spikes(series: Floats) -> Floats:
    """Drop spikes, unless they are the latest two or more reads: that is how a heating season starts."""
    reads = np.where(np.isfinite(series), np.maximum(series, 0.0), np.nan)
    rank = (0.95 * np.maximum(np.isfinite(reads).sum(axis=1, keepdims=True) - 1, 0)).astype(np.intp)
    high = np.take_along_axis(np.sort(reads, axis=1), rank, axis=1)
    suspect = (reads / SPIKE > high) & (high > 0)
    ordinary = np.isfinite(reads) & ~suspect
    latest = suspect & ~np.logical_or.accumulate(ordinary[:, ::-1], axis=1)[:, ::-1]
    believed = latest & (latest.sum(axis=1, keepdims=True) > 1)
    reads[suspect & ~believed] = np.nan
    return reads


def _varies(reads: Floats, fewest: int) -> NDArray[np.bool_]:
    """Tell which rows have enough reads to learn from, and not all the same."""
    varies: NDArray[np.bool_] = np.fmax.reduce(reads, axis=1) > np.fmin.reduce(reads, axis=1)
    varies &= np.isfinite(reads).sum(axis=1) >= fewest
    return varies


def _shut_down(reads: Floats) -> NDArray[np.bool_]:
    """Tell which rows end in more zero reads than a weekend or a holiday would explain."""
    used_since = np.logical_or.accumulate(reads[:, ::-1] > 0, axis=1)[:, ::-1]
    idle: NDArray[np.bool_] = (np.isfinite(reads) & ~used_since).sum(axis=1) >= _IDLE_READS
    return idle


def _carried_forward(reads: Floats) -> Prediction | None:
    known = reads[np.isfinite(reads)]
    return Prediction(float(known[-1]), "last_read") if known.size else None


def weekdays_through(day: datetime.date, count: int) -> NDArray[np.int_]:
    """Number the weekdays, from Monday at 0, of that many days ending on `day`."""
    return (day.weekday() - np.arange(count)[::-1]) % 7


def without_gaps(hdd: Floats) -> Floats:
    """Draw straight lines across the days without weather. At least one day must have it."""
    known = np.isfinite(hdd)
    filled: Floats = np.interp(np.arange(len(hdd)), np.flatnonzero(known), hdd[known])
    return filled


def weather_terms(hdd: Floats) -> list[Regressor]:
    """Give the day's cold and, since buildings cool slowly, that of the days before, in tens of degree days."""
    cold = hdd / 10.0
    before = recent_mean(cold, 2.0)
    before[..., 0] = cold[..., 0]
    return [Regressor(cold, prior=10.0, drift=0.03), Regressor(before, prior=3.0, drift=0.01)]


def calendar_terms(series: Floats, weekdays: NDArray[np.int_]) -> list[Regressor]:
    """Give the weekend and then each weekday, as shares of recent use so that they follow the seasons."""
    level = recent_mean(series, 7.0) + 0.05
    weekend = np.where(weekdays >= 5, 1.0, 0.0) - 2 / 7
    each_weekday = np.eye(7)[:, weekdays] - 1 / 7
    return [
        Regressor(weekend * level, prior=3.0, drift=0.01),
        *(Regressor(weekday * level, prior=0.3, drift=0.001) for weekday in each_weekday),
    ]


def _estimates(reads: Floats, others: Floats, weekdays: NDArray[np.int_], weather: list[Regressor]) -> list[Prediction]:
    """Make every kind of forecast for each row of `reads`, and blend those of the last day."""
    count = len(reads)
    scale = np.nanmean(reads, axis=1, keepdims=True)
    plain = reads / scale
    # Most forecasts work on square roots, which even out the errors of busy and quiet weeks.
    series = np.vstack([plain, np.sqrt(plain), np.sqrt(others / np.nanmean(others, axis=1, keepdims=True))])
    weekend, *each_weekday = calendar_terms(series, weekdays)
    fitted = regression(series, [*weather, weekend, *each_weekday])
    own, rest = slice(count, 2 * count), slice(2 * count, None)

    weekly = in_proportion(plain, recent_mean(plain, 21.0, every=7))
    forecasts = [last_read(plain), weekly, fitted[:count], fitted[own] ** 2]
    alone = len(forecasts)
    if len(others):
        terms = [*weather[:1], weekend._replace(values=weekend.values[own])]
        guided = peer_forecasts(_record(series[own], fitted[own]), _record(series[rest], fitted[rest]), terms)
        forecasts += [roots**2 for roots in guided]

    members = np.minimum(np.stack(forecasts, axis=1), SPIKE * np.nanmax(plain, axis=1)[:, None, None])
    weights = _blend(plain, members)
    estimates = (weights * members[:, :, -1]).sum(axis=1) * scale[:, 0]
    return [Prediction(float(use), _method(shares, alone)) for use, shares in zip(estimates, weights, strict=True)]


def _judged(reads: Floats) -> NDArray[np.bool_]:
    """Tell which days have a read, and enough reads before it for a forecast to be judged by."""
    known = np.isfinite(reads)
    judged: NDArray[np.bool_] = known & (known.cumsum(axis=1) > _WARM_UP)
    return judged


def _record(reads: Floats, forecasts: Floats) -> TrackRecord:
    errors = np.where(_judged(reads), reads - forecasts, np.nan)
    usual = np.nanmean(np.abs(errors), axis=1, keepdims=True) + 1e-6
    return TrackRecord(reads, forecasts, errors / usual, usual)


def _blend(reads: Floats, members: Floats) -> Floats:
    """Weigh [points x forecasts x days] by each forecast's recent absolute error for the point."""
    misses = np.where(_judged(reads)[:, None], np.abs(members - reads[:, None]), 0.0)
    return blend_weights(misses)


def blend_weights(misses: Floats) -> Floats:
    """Turn absolute errors, as [series x forecasts x days], into weights that favour the lately better forecasts."""
    loss = misses @ recency(misses.shape[-1], _BLEND_HALF_LIFE) + 1e-12
    weights: Floats = (loss.min(axis=1, keepdims=True) / loss) ** _BLEND_POWER
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _method(weights: Floats, alone: int) -> str:
    """Name a blend whose first `alone` forecasts use no peers."""
    return "regression+peers" if weights[alone:].sum() > 0.001 else "regression"
