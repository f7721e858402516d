"""Each account's expected usage on a gas day, with a range. The floats of a model are rounded once, to whole Btu."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gasday.settlement.estimation import history
from gasday.settlement.estimation import model as estimator
from gasday.settlement.estimation.estimate import etu_of
from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.forecasting import model
from gasday.settlement.forecasting.outlook import Outlook, outlook
from gasday.settlement.inputs import Inputs
from gasday.store import points as stored_points
from gasday.tariff import points
from gasday.tariff.calendar import DAY
from gasday.tariff.numbers import ZERO, rounded, scaled
from gasday.tariff.points import PointRow, Sums
from gasday.tariff.rulebook import Rules
from gasday.tariff.units import BTU_PER_DT, DT_PLACES
from gasday.tariff.words import CSC_SMALL

_UNTRIED_HDD_MISS = 4  # what a weather forecast with no record is taken to miss by, at the edge of the range
_LATE_DAYS = 3


class Expected(NamedTuple):
    """Usage and its range, and anything that the reader should know of them."""

    btu: int
    low_btu: int
    high_btu: int
    remarks: list[str]


class Forecast(NamedTuple):
    """`expected` is None if the account needs the day's weather, and there is none."""

    account: str
    expected: Expected | None
    weather: Outlook | None


def forecasts(inputs: Inputs, day: date, accounts: Collection[str]) -> list[Forecast]:
    """Forecast those of the accounts that have points on the day, in order. No read of that day or later is used."""
    first = day - timedelta(model.HISTORY_DAYS)
    weather, rules = outlook(inputs.view, first, day), inputs.rules_on(day)
    expected = {
        account: _small_pool(list(groups.values()), weather, rules)
        for account, groups in stored_points.pools(inputs.view, day).items()
        if account in accounts and inputs.accounts[account].service == CSC_SMALL
    }
    rows = [row for row in inputs.metered_points(day).values() if row.account in accounts]
    reads = np.column_stack([history.reads(inputs, rows, first, day - DAY), np.full(len(rows), np.nan)])
    for account, places in places_by_account(rows).items():
        pool = [rows[place] for place in places]
        expected[account] = _metered_pool(day, pool, reads[places], weather, rules) if weather else None
    return [Forecast(account, expected[account], weather) for account in sorted(expected)]


def places_by_account(rows: Sequence[PointRow]) -> dict[str, list[int]]:
    places = defaultdict(list)
    for place, row in enumerate(rows):
        places[row.account].append(place)
    return places


def lately_read(reads: Floats) -> NDArray[np.bool_]:
    """Tell which of [points x days] have a read recent enough to go by. Settlement takes ETU for the others."""
    return np.asarray(np.isfinite(reads[:, -estimator.HISTORY_DAYS - 1 :]).any(axis=1))


def _small_pool(groups: list[Sums], weather: Outlook | None, rules: Rules) -> Expected | None:
    """Forecast a small pool. Its usage is its ETU, so only the weather is uncertain."""
    base, heat = sum(sums.base_therms for sums in groups), sum(sums.heat_therms for sums in groups)
    if weather is None and heat:
        return None
    hdd, reach, remarks = weather.of_the_day if weather else ZERO, ZERO, []
    if weather and heat and not weather.is_actual:
        if len(weather.misses) >= model.FEWEST_TRIALS:
            reach = rounded(Decimal(np.quantile(weather.misses, model.COVERAGE, method="weibull")), 2)
        else:
            reach = Decimal(_UNTRIED_HDD_MISS)
            remarks.append(
                f"the weather forecast has no record yet, so the range assumes that it is within {reach} HDD"
            )
    return Expected(
        btu=_etu_btu(rules, base, heat, hdd),
        low_btu=_etu_btu(rules, base, heat, max(hdd - reach, ZERO)),
        high_btu=_etu_btu(rules, base, heat, hdd + reach),
        remarks=remarks,
    )


def _metered_pool(day: date, rows: list[PointRow], reads: Floats, weather: Outlook, rules: Rules) -> Expected:
    """Model the points that have reads, and add the ETU of those that have none."""
    has_reads, remarks = lately_read(reads), []
    unread = [row for row, is_read in zip(rows, has_reads, strict=True) if not is_read]
    etu = sum(_etu_btu(rules, *points.etu_factors(row), weather.of_the_day) for row in unread)
    if unread:
        remarks.append(f"{len(unread)} of its {len(rows)} points have no recent read, and are taken at their ETU")
    use = below = above = 0.0
    if has_reads.any():
        pool = model.forecast_pool(day, reads[has_reads], weather)
        use, below, above = (dt * BTU_PER_DT for dt in (pool.use, pool.use - pool.low, pool.high - pool.use))
        remarks += _cautions(day, pool, weather)
    # The ETU's miss has nothing to do with the model's, so the two add up in squares.
    below, above = np.hypot([below, above], etu * model.UNTRIED_MISS).tolist()
    btu = round(use) + etu
    return Expected(btu, max(btu - round(below), 0), btu + round(above), remarks)


def _cautions(day: date, pool: model.PoolForecast, weather: Outlook) -> list[str]:
    cautions = []
    if pool.days_ahead > _LATE_DAYS:
        cautions.append(f"most of it was last read on {day - timedelta(pool.days_ahead)}")
    if not pool.tried:
        cautions.append("it has too few reads to measure a range on, so the range is assumed")
    if weather.days_known < model.FEWEST_TRIALS:
        cautions.append("earlier days have too little weather to learn how the cold moves it")
    elif not weather.is_actual and len(weather.misses) < model.FEWEST_TRIALS:
        cautions.append("the weather forecast has no record yet, so the range may be too narrow")
    return cautions


def _etu_btu(rules: Rules, base: int, heat: int, hdd: Decimal) -> int:
    return scaled(etu_of(rules, base, heat, hdd).value, DT_PLACES)
