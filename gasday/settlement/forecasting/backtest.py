"""The forecast's error on a site's own daily-metered pools."""

from datetime import date, timedelta
from math import ceil

import numpy as np

from gasday.settlement.estimation import history
from gasday.settlement.estimation.backtest import Score
from gasday.settlement.estimation.estimate import sample_of
from gasday.settlement.forecasting import model
from gasday.settlement.forecasting.accounts import lately_read, places_by_account
from gasday.settlement.forecasting.outlook import outlook
from gasday.settlement.inputs import Inputs
from gasday.tariff.calendar import days

DAYS_AHEAD = 2  # a nomination for tomorrow is made before today's reads exist
_MOST_FORECASTS = 400


def backtest(inputs: Inputs, first: date, last: date, most_points: int) -> list[Score]:
    """Forecast each pool on days spread through the span, and compare with the reads of the points that have one."""
    rows = sample_of([timeline[-1] for timeline in inputs.metered_timelines.values()], most_points)
    reads = history.reads(inputs, rows, first - timedelta(model.HISTORY_DAYS), last)
    span, pools = list(days(first, last)), places_by_account(rows).values()
    step = max(1, ceil(len(span) * len(pools) / _MOST_FORECASTS))
    if step % 7 == 0:
        step += 1  # or the days would all be of one weekday
    ours, naive = Score("forecast", first, last, in_range=0), Score("last_known_day", first, last)
    for at, day in list(enumerate(span))[::step]:
        if not (weather := outlook(inputs.view, day - timedelta(model.HISTORY_DAYS), day)):
            continue
        for places in pools:
            seen = reads[places, at : at + model.HISTORY_DAYS + 1]
            actual = seen[:, -1].copy()
            seen[:, -DAYS_AHEAD:] = np.nan
            if (tested := np.isfinite(actual) & lately_read(seen)).any():
                pool, truth = model.forecast_pool(day, seen[tested], weather), actual[tested].sum()
                ours.add(pool.use, truth, within_range=pool.low <= truth <= pool.high)
                naive.add(sum(own[np.isfinite(own)][-1] for own in seen[tested]), truth)
    return [ours, naive]
