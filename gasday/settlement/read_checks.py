"""A close look at reads that the first look could not clear."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from gasday.settlement import kinds
from gasday.settlement.day import Day
from gasday.settlement.estimation import history
from gasday.settlement.estimation.estimate import from_history
from gasday.settlement.estimation.model_filter import Floats
from gasday.settlement.inputs import Inputs
from gasday.settlement.usage import read_key
from gasday.settlement.working import PointUsage
from gasday.store.questions import Question
from gasday.tariff.calendar import DAY
from gasday.tariff.numbers import plain
from gasday.tariff.units import BTU_PER_DT, as_dt

_RECENT_DAYS = 28
_FAR_TIMES, _BEYOND_RECENT_TIMES = 4, 2
_STUCK_DAYS = 5
_COLD_HDD, _RUNNING_DAYS = 15, 7
_TENFOLD_FROM, _TENFOLD_TO = 7, 14


def examine(inputs: Inputs, day: Day, suspects: list[str], read: dict[str, PointUsage]) -> Iterator[Question]:
    """Give a warning for each suspect that is newly at zero, stuck, or far from its estimate."""
    gas_day, rows = day.gas_day, day.usage.rows
    recent = history.reads(inputs, [rows[name] for name in suspects], gas_day - timedelta(_RECENT_DAYS), gas_day - DAY)
    hdd = inputs.market(gas_day, gas_day).hdd(gas_day)

    def question(kind: str, name: str, cause: str) -> Question:
        message = f"{name} read {read[name].stated}, {cause}"
        return Question(kind, read_key(name, read[name].stated), message, gas_day, rows[name].account, name)

    outliers = []
    for name, earlier in zip(suspects, recent, strict=True):
        dt = (read[name].btu or 0) / BTU_PER_DT
        if not dt:
            if hdd and hdd.value >= _COLD_HDD and _was_running(earlier):
                yield question(kinds.ZERO_READ, name, f"newly at zero on a day of {plain(hdd.value)} HDD")
        elif _has_just_stuck(dt, earlier):
            yield question(kinds.STUCK_METER, name, f"the same for {_STUCK_DAYS} days running; the meter may be stuck")
        elif _is_beyond(dt, earlier):
            outliers.append(name)
    peers = {name: read[name] for name in read.keys() - set(outliers)}
    estimates = from_history(inputs, gas_day, [rows[name] for name in outliers], peers) if outliers else {}
    for name, estimate in estimates.items():
        low, high = sorted((estimate.btu, read[name].btu or 0))
        if low and high >= _FAR_TIMES * low:
            is_tenfold = _TENFOLD_FROM * low <= high <= _TENFOLD_TO * low
            slip = "; about tenfold, as when Mcf and Ccf are mixed up" if is_tenfold else ""
            yield question(kinds.UNUSUAL_READ, name, f"far from its estimate of {plain(as_dt(estimate.btu))} Dt{slip}")


def _was_running(earlier: Floats) -> bool:
    """Whether the point used gas all week. A plant that stops at weekends is not newly at zero."""
    week = earlier[-_RUNNING_DAYS:]
    return bool((week > 0).any() and not (week == 0).any())


def _has_just_stuck(dt: float, earlier: Floats) -> bool:
    """Whether this read makes a run long enough to warn of. It is true once for each run."""
    same = np.abs(earlier[-_STUCK_DAYS:] - dt) * BTU_PER_DT < 1
    return bool(same[1:].all() and not same[0])


def _is_beyond(dt: float, earlier: Floats) -> bool:
    """Whether the point has done nothing like it lately."""
    used = earlier[earlier > 0]
    return bool(used.size and not used.min() / _BEYOND_RECENT_TIMES <= dt <= used.max() * _BEYOND_RECENT_TIMES)
