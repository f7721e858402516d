"""Estimates for the points that lack a whole read. Fitting uses floats; each result is a whole number of Btu."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from math import ceil
from typing import TypeVar

import numpy as np

from gasday.settlement.estimation import history, model, shapes
from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.inputs import Inputs
from gasday.settlement.usage import Gap
from gasday.settlement.working import PointUsage
from gasday.store.estimates import Estimate
from gasday.tariff import points
from gasday.tariff.calendar import DAY, hours_in
from gasday.tariff.market import Observation
from gasday.tariff.numbers import scaled
from gasday.tariff.points import PointRow
from gasday.tariff.rulebook import Rules
from gasday.tariff.terms import Term, given
from gasday.tariff.units import BTU_PER_DT, DT_PLACES

_AT_A_TIME = 2000
T = TypeVar("T")


def sample_of(items: list[T], most: int) -> list[T]:
    """Take at most that many, from all through the list."""
    return items[:: max(1, ceil(len(items) / most))]


def from_history(
    inputs: Inputs, day: date, rows: Sequence[PointRow], read: Mapping[str, PointUsage]
) -> dict[str, Estimate]:
    """Estimate those of the points that have an earlier read. `read` holds the day's actual reads of others."""
    first = day - timedelta(model.HISTORY_DAYS)
    hdd = history.degree_days(inputs, first, day)
    others, peer_names = inputs.metered_points(day), sample_of(sorted(read), model.MOST_PEERS)
    today = [(read[name].btu or 0) / BTU_PER_DT for name in peer_names]
    peers = _ending_with(history.reads(inputs, [others[name] for name in peer_names], first, day - DAY), today)
    found = {}
    for start in range(0, len(rows), _AT_A_TIME):
        some = rows[start : start + _AT_A_TIME]
        wanted = _ending_with(history.reads(inputs, some, first, day - DAY), [np.nan] * len(some))
        for row, result in zip(some, model.predict(day, wanted, peers, hdd), strict=True):
            if result:
                found[row.service_point] = Estimate(round(result.use * BTU_PER_DT), result.method)
    return found


def _ending_with(earlier: Floats, today: list[float]) -> Floats:
    return np.column_stack([earlier, np.array(today, dtype=float)])


def estimate(inputs: Inputs, day: date, gaps: list[Gap], read: Mapping[str, PointUsage]) -> dict[str, Estimate]:
    """Estimate each gap. A point is left out only if it has no hours, no earlier read, and no weather for its ETU."""
    modelled = from_history(inputs, day, [gap.row for gap in gaps], read)
    part_days = [gap.row.service_point for gap in gaps if gap.hours]
    usual = shapes.usual_shapes(inputs, day, part_days) if part_days else {}
    hdd, flat = inputs.market(day, day).hdd(day), np.full(hours_in(day), 1 / hours_in(day))
    found = {}
    for row, hours in gaps:
        name = row.service_point
        etu = _etu(inputs.rules_on(day), row, hdd) if hours or name not in modelled else None
        whole = modelled.get(name) or etu
        if hours:
            whole_btu, etu_btu = (each.btu if each else None for each in (whole, etu))
            rest = shapes.missing_btu(hours, usual.get(name, flat), whole_btu, etu_btu)
            found[name] = Estimate(sum(hours.values()) + rest, "hourly_shape" if name in usual else "even_hours")
        elif whole:
            found[name] = whole
    return found


def _etu(rules: Rules, row: PointRow, hdd: Observation | None) -> Estimate | None:
    base, heat = points.etu_factors(row)
    if heat and hdd is None:
        return None
    etu = etu_of(rules, base, heat, hdd.value if hdd and heat else None)
    return Estimate(scaled(etu.value, DT_PLACES), f"ETU, {etu.steps[-1].numbers}")


def etu_of(rules: Rules, base: int, heat: int, hdd: Decimal | None) -> Term:
    """Give the ETU of factors that are in the units of a point's row."""
    base_therms, heat_therms = given("base_therms", points.quantity(base)), given("heat_therms", points.quantity(heat))
    return rules.etu(base_therms, heat_therms, None if hdd is None else given("HDD", hdd))
