"""The fit's error on a site's own cycle reads."""

from datetime import date

import numpy as np

from gasday.settlement.estimation.backtest import Score
from gasday.settlement.estimation.estimate import sample_of
from gasday.settlement.fitting.least_squares import least_squares
from gasday.settlement.fitting.model import fit_points
from gasday.settlement.fitting.proposals import last_day_booked
from gasday.settlement.fitting.reads import ReadLoader
from gasday.settlement.inputs import Inputs
from gasday.store import points
from gasday.tariff.calendar import DAY, Month
from gasday.tariff.points import etu_factors, quantity

_TESTED_MONTHS = 6
_SEARCHED = 4  # times as many points as are wanted, since some are metered daily or have too few reads


def backtest(inputs: Inputs, first: date | None, last: date | None, most_points: int) -> list[Score]:
    """Fit points to their reads before `first`, and compare their ETU with the actual reads that end in the span.

    By default the span is the last six months with reads. Points that the fit would leave alone are not tested.
    """
    last = last_day_booked(inputs.tx, last)
    first = first or Month.of(last).plus(1 - _TESTED_MONTHS).first
    if first > last:
        return []
    small = inputs.small_accounts
    names = sample_of([name for batch in points.names(inputs.tx) for name in batch], most_points * _SEARCHED)
    latest_rows = (timeline[-1] for timeline in points.timelines(inputs.view, names).values())
    rows = sample_of([row for row in latest_rows if row.account in small], most_points)
    names = [row.service_point for row in rows]
    earlier = ReadLoader(inputs, first - DAY).load(names)
    later = ReadLoader(inputs, last, since=Month.of(first).plus(-3)).load(names)
    plain = least_squares(earlier.use, earlier.hdd, np.where(earlier.usable, earlier.days, 0.0))
    tested = later.usable & (later.last_day >= first.toordinal())
    scores = {method: Score(method, first, last) for method in ("fit", "least_squares", "present_factors")}
    for at, (row, fit) in enumerate(zip(rows, fit_points(earlier), strict=True)):
        factors = {
            "fit": (fit.base_therms, fit.heat_therms),
            "least_squares": (plain.base[at].item(), plain.heat[at].item()),
            "present_factors": tuple(float(quantity(factor)) for factor in etu_factors(row)),
        }
        for read in np.flatnonzero(tested[at]) if fit.sound else ():
            days, use, hdd = later.days[at, read], later.use[at, read], later.hdd[at, read]
            for method, (base, heat) in factors.items():
                scores[method].add(days * (base + heat * hdd), days * use)
    return list(scores.values())
