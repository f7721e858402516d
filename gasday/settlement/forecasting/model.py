"""Forecast a pool of daily-metered points, with the estimator's regression on the pool's total.

The same forecast is first tried on recent days, from as far back and with the same kind of weather. Its misses there
decide how its forms are blended, and how wide its range is.
"""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gasday.settlement.estimation import model as estimator
from gasday.settlement.estimation.model_filter import Floats, Regressor, regression
from gasday.settlement.forecasting.outlook import Outlook

HISTORY_DAYS = 140
COVERAGE = 0.8
UNTRIED_MISS = 0.3  # the share by which a forecast with no record is taken to miss, at the edge of its range

_TRIAL_DAYS = 56
FEWEST_TRIALS = 8
_WARM_UP = 5  # days of reads that a trial needs before it
_FULL_HEATING = 10.0  # HDD, around which use often bends upward
_READ_SHARE = 0.5  # of a pool's gas, which must have been read for a day's total to be learnt from


class PoolForecast(NamedTuple):
    """In the unit of the reads. `days_ahead` counts from the last day on which most of the pool was read."""

    use: float
    low: float
    high: float
    days_ahead: int
    tried: bool  # if not, the history was too short to measure the range on, and it is partly assumed


def forecast_pool(day: date, reads: Floats, weather: Outlook) -> PoolForecast:
    """Forecast the sum of [points x days] on the last day, which has no reads. Each point has an earlier one."""
    weekdays = estimator.weekdays_through(day, len(weather.hdd))
    totals = _totals(estimator.without_spikes(reads), weather.hdd, weekdays)
    known, today = np.flatnonzero(np.isfinite(totals)), len(totals) - 1
    days_ahead = today - int(known[-1])
    trials = known[np.searchsorted(known, known - days_ahead, side="right") >= _WARM_UP][-_TRIAL_DAYS:]
    forms = _forecasts_of(np.append(trials, today), days_ahead, totals, weather, weekdays)
    weights = estimator.blend_weights(np.abs(forms[None, :, :-1] - totals[trials]))[0]
    # Misses are measured on square roots, on which those of busy and quiet days are about alike.
    *tried_roots, root = np.sqrt(weights @ forms)
    misses = np.abs(tried_roots - np.sqrt(totals[trials]))
    assumed = np.full(max(0, FEWEST_TRIALS - len(misses)), root * UNTRIED_MISS / 2)
    reach = np.quantile(np.append(misses, assumed), COVERAGE, method="weibull")
    low, high = max(root - reach, 0.0) ** 2, (root + reach) ** 2
    return PoolForecast(float(root**2), float(low), float(high), days_ahead, tried=not assumed.size)


def _totals(reads: Floats, hdd: Floats, weekdays: NDArray[np.int_]) -> Floats:
    """Add the points up by day, with their missing reads filled in. A day on which too little was read is NaN."""
    known, sizes = np.isfinite(reads), np.nanmean(reads, axis=1) + 1e-12
    read_share = sizes @ known / sizes.sum()
    telling = read_share >= min(_READ_SHARE, read_share.max())
    filled, gappy = reads.copy(), (~known & telling).any(axis=1)
    if gappy.any():
        # The days before a point's first read are filled by running time backward.
        forward = _running_forecasts(reads[gappy], hdd, weekdays, power=2)
        backward = _running_forecasts(reads[gappy, ::-1], hdd[::-1], weekdays[::-1], power=2)[:, ::-1]
        begun = np.logical_or.accumulate(known[gappy], axis=1)
        filled[gappy] = np.where(known[gappy], reads[gappy], np.where(begun, forward, backward))
    return np.where(telling, filled.sum(axis=0), np.nan)


def _forecasts_of(
    targets: NDArray[np.intp], days_ahead: int, totals: Floats, weather: Outlook, weekdays: NDArray[np.int_]
) -> Floats:
    """Forecast each target day from the totals of `days_ahead` days before it and earlier, as [forms x targets]."""
    unread = np.arange(len(totals)) > (targets - days_ahead)[:, None]
    seen, hdd = np.where(unread, np.nan, totals), np.tile(weather.hdd, (len(targets), 1))
    each_target = np.arange(len(targets)), targets
    hdd[each_target] = weather.as_forecast[targets]
    return np.array([_running_forecasts(seen, hdd, weekdays, power)[each_target] for power in (1, 2)])


def _running_forecasts(series: Floats, hdd: Floats, weekdays: NDArray[np.int_], power: int) -> Floats:
    """Forecast each day of [series x days] from the days before, as a power of a line through weather and weekday."""
    scale = np.nanmean(series, axis=1, keepdims=True) + 1e-12
    roots = (series / scale) ** (1 / power)
    heating = Regressor(np.maximum(hdd - _FULL_HEATING, 0.0) / 10.0, prior=3.0, drift=0.003)
    fitted = regression(roots, [*estimator.weather_terms(hdd), heating, *estimator.calendar_terms(roots, weekdays)])
    forecasts: Floats = np.minimum(fitted**power * scale, estimator.SPIKE * np.nanmax(series, axis=1, keepdims=True))
    return forecasts
