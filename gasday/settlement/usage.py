"""Each daily-metered point's usage on a gas day: its read, or an estimate."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.settlement.working import Lines, PointUsage
from gasday.store import estimates, meter_reads, questions
from gasday.store.estimates import Estimate
from gasday.store.questions import Question
from gasday.tariff import points
from gasday.tariff.calendar import hours_in
from gasday.tariff.numbers import plain
from gasday.tariff.points import PointRow
from gasday.tariff.reads import CEILING_TIMES_DESIGN_DAY, metered
from gasday.tariff.units import DT_PLACES, as_dt, to_btu
from gasday.tariff.words import ACTUAL, ESTIMATED, HELD

NO_HEAT_CONTENT = "the rate heat_content"
NO_HISTORY = "weather, for the ETU of a point with no read and no earlier one"
_SCALE_TO_BTU = 10 ** (points.PLACES - DT_PLACES)


class Gap(NamedTuple):
    """A point that needs an estimate, and the Btu of any hours that it has."""

    row: PointRow
    hours: dict[int, int]

    @property
    def key(self) -> tuple[str, str]:
        digest = hashlib.sha256(repr(sorted(self.hours.items())).encode()).hexdigest()[:16] if self.hours else ""
        return self.row.service_point, digest


Estimator = Callable[[Inputs, date, list[Gap], Mapping[str, PointUsage]], dict[str, Estimate]]


@dataclass
class Usage:
    """`missing` are the points without a whole read, and `made` the estimates that were not stored yet."""

    rows: dict[str, PointRow]
    points: dict[str, PointUsage] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    made: dict[tuple[str, str], Estimate] = field(default_factory=dict)
    high_reads: list[Question] = field(default_factory=list)


def ceiling_btu(row: PointRow) -> int | None:
    """A design day of 0 is no design day."""
    return row.design_day_dt * CEILING_TIMES_DESIGN_DAY // _SCALE_TO_BTU if row.design_day_dt else None


def read_key(usage: PointUsage) -> str:
    """Tells an exception about this read from one about the read that replaces it."""
    return f"{usage.service_point}\t{usage.stated}"


def usage_of_day(inputs: Inputs, day: date, estimator: Estimator | None) -> Usage:
    """With no estimator, only the estimates already stored are used."""
    usage = Usage(inputs.metered_points(day))
    reads, per_unit, hours = meter_reads.of_day(inputs.view, day.toordinal()), inputs.btu_per_unit(day), hours_in(day)
    confirmed = {key for _, key in questions.confirmed(inputs.view, kinds.HIGH_READ, day, day)}
    gaps = []
    for name, row in usage.rows.items():
        if name not in reads:
            usage.points[name] = PointUsage(name, None, HELD, "", "no read", [])
            gaps.append(Gap(row, {}))
            continue
        read = metered(reads[name], hours, per_unit)
        btu = read.btu(per_unit)
        stated = " + ".join([f"{plain(quantity)} {unit}" for unit, quantity in read.by_unit.items()])
        basis, method = (ACTUAL, "") if read.actual else (ESTIMATED, "estimated by its sender")
        point = PointUsage(
            name, btu, basis, stated, method, [Lines(r.import_id, r.line, r.last_line) for r in read.rows]
        )
        if btu is None:
            point = point._replace(basis=HELD, method=NO_HEAT_CONTENT)
        elif (ceiling := ceiling_btu(row)) and btu > ceiling and _flag_high(usage, day, point) not in confirmed:
            point = point._replace(method="the read is over the ceiling")
            gaps.append(Gap(row, {}))
        elif read.hours:
            point = point._replace(method=f"{hours - len(read.hours)} of {hours} hours missing")
            gaps.append(Gap(row, {at: to_btu(value, per_unit[r.unit]) for at, (value, r) in read.hours.items()}))
        usage.points[name] = point
    if gaps:
        _fill(inputs, day, usage, gaps, estimator)
    return usage


def _flag_high(usage: Usage, day: date, point: PointUsage) -> str:
    name, row = point.service_point, usage.rows[point.service_point]
    message = (
        f"{name} read {point.stated} ({plain(as_dt(point.btu or 0))} Dt), over {CEILING_TIMES_DESIGN_DAY} times its "
        f"design day of {plain(points.quantity(row.design_day_dt or 0))} Dt; it is estimated until confirmed"
    )
    usage.high_reads.append(Question(kinds.HIGH_READ, read_key(point), message, day, row.account, name))
    return read_key(point)


def _fill(inputs: Inputs, day: date, usage: Usage, gaps: list[Gap], estimator: Estimator | None) -> None:
    usage.missing = [gap.row.service_point for gap in gaps]
    standing = estimates.of_day(inputs.view, day)
    if estimator and (wanted := [gap for gap in gaps if gap.key not in standing]):
        missing = set(usage.missing)
        read = {name: point for name, point in usage.points.items() if point.basis == ACTUAL and name not in missing}
        made = estimator(inputs, day, wanted, read)
        usage.made = {gap.key: made[gap.key[0]] for gap in wanted if gap.key[0] in made}
    for name, gap in zip(usage.missing, gaps, strict=True):
        point = usage.points[name]
        if estimate := standing.get(gap.key) or usage.made.get(gap.key):
            btu, basis, method = estimate.btu, ESTIMATED, f"{point.method}: {estimate.method}"
        else:
            btu, basis, method = None, HELD, NO_HISTORY
        usage.points[name] = PointUsage(name, btu, basis, point.stated, method, point.reads)
