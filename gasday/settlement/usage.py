"""Each daily-metered point's usage on a gas day: its read, or an estimate."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from gasday.settlement.inputs import Inputs
from gasday.settlement.working import Lines, PointUsage
from gasday.store import estimates, meter_reads
from gasday.store.estimates import Estimate, EstimateKey
from gasday.tariff.calendar import hours_in
from gasday.tariff.numbers import plain
from gasday.tariff.points import PointRow
from gasday.tariff.reads import Metered, metered
from gasday.tariff.units import to_btu
from gasday.tariff.words import ACTUAL, ESTIMATED, HELD

NO_HEAT_CONTENT = "the rate heat_content"
NO_HISTORY = "weather, for the ETU of a point with no read and no earlier one"


class Gap(NamedTuple):
    """A point that needs an estimate, and the Btu of any hours that it has."""

    row: PointRow
    hours: dict[int, int]

    @property
    def key(self) -> EstimateKey:
        digest = hashlib.sha256(repr(sorted(self.hours.items())).encode()).hexdigest()[:16] if self.hours else ""
        return EstimateKey(self.row.service_point, digest)


Estimator = Callable[[Inputs, date, list[Gap], Mapping[str, PointUsage]], dict[str, Estimate]]
"""Estimates the gaps, by point. It is also given the day's actual reads of the other points."""


@dataclass
class Usage:
    """A day's daily-metered points: their rows and their usage."""

    rows: dict[str, PointRow]
    points: dict[str, PointUsage] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    """The points without a whole read."""
    made: dict[EstimateKey, Estimate] = field(default_factory=dict)
    """The estimates that are not stored yet."""

    def actual(self) -> dict[str, PointUsage]:
        return {name: use for name, use in self.points.items() if use.basis == ACTUAL}


def stated_as(read: Metered) -> str:
    """Write a read in its sender's units."""
    return " + ".join([f"{plain(quantity)} {unit}" for unit, quantity in read.by_unit.items()])


def read_key(point: str, stated: str) -> str:
    """Give the key that tells a question about this read from one about the read that replaces it."""
    return f"{point}\t{stated}"


def usage_of_day(inputs: Inputs, day: date, doubted: Collection[str], estimator: Estimator | None) -> Usage:
    """Give each point's usage. With no estimator, only the estimates that are stored already are used."""
    usage = Usage(inputs.metered_points(day))
    reads, per_unit, hours = meter_reads.of_day(inputs.view, day.toordinal()), inputs.btu_per_unit(day), hours_in(day)
    gaps = []
    for name, row in usage.rows.items():
        if name not in reads:
            usage.points[name] = PointUsage(
                name, None, HELD, "", "its read is doubted" if name in doubted else "no read", []
            )
            gaps.append(Gap(row, {}))
            continue
        read = metered(reads[name], hours, per_unit)
        btu = read.btu(per_unit)
        if btu is None:
            basis, method = HELD, NO_HEAT_CONTENT
        elif read.hours:
            basis, method = HELD, f"{hours - len(read.hours)} of {hours} hours missing"
            gaps.append(
                Gap(row, {at: to_btu(hour.quantity, per_unit[hour.row.unit]) for at, hour in read.hours.items()})
            )
        elif name in doubted:
            basis, method = ESTIMATED, "a later read is doubted, so this one stands"
        else:
            basis, method = (ACTUAL, "") if read.actual else (ESTIMATED, "estimated by its sender")
        lines = [Lines(each.import_id, each.line, each.last_line) for each in read.rows]
        usage.points[name] = PointUsage(name, btu, basis, stated_as(read), method, lines)
    if gaps:
        _fill(inputs, day, usage, gaps, estimator)
    return usage


def _fill(inputs: Inputs, day: date, usage: Usage, gaps: list[Gap], estimator: Estimator | None) -> None:
    """Give each gap its stored estimate or a new one. A point that can have neither stays held."""
    usage.missing = [gap.row.service_point for gap in gaps]
    standing = estimates.of_day(inputs.view, day)
    if estimator and (wanted := [gap for gap in gaps if gap.key not in standing]):
        made = estimator(inputs, day, wanted, usage.actual())
        usage.made = {gap.key: made[gap.row.service_point] for gap in wanted if gap.row.service_point in made}
    for name, gap in zip(usage.missing, gaps, strict=True):
        point = usage.points[name]
        if estimate := standing.get(gap.key) or usage.made.get(gap.key):
            point = point._replace(btu=estimate.btu, basis=ESTIMATED, method=f"{point.method}: {estimate.method}")
        else:
            point = point._replace(btu=None, method=NO_HISTORY)
        usage.points[name] = point
