"""The rows that `fit` and `drift` print. Those of `fit` are service points that `import` takes as they are."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from gasday.reports.tables import Row
from gasday.settlement.fitting.drift import Drift
from gasday.settlement.fitting.model import FEWEST_READS, Fit
from gasday.settlement.fitting.proposals import Proposal
from gasday.tariff import points
from gasday.tariff.points import PointRow
from gasday.tariff.units import as_dt
from gasday.tariff.words import CSC_SMALL

COLUMNS = (
    *("service_point", "account", "from_day", "to_day", "service_class", "annual_therms", "design_day_dt"),
    *("base_therms", "heat_therms", "sc3_since", "converted_from", "new_load_dt", "note"),
)
DRIFT_COLUMNS = ("month", "account", "reads", "metered_dt", "etu_dt", "drift")


@dataclass
class FitCounts:
    """How many points were fitted, and how many were left alone for each reason."""

    fitted: int = 0
    left_alone: Counter[str] = field(default_factory=Counter)


def proposed_rows(proposals: Iterable[Proposal], every_point: bool, counts: FitCounts) -> Iterator[Row]:
    """Give the rows of the fitted points, or of every point, and count the points in `counts` as they pass."""
    for rows, fit in proposals:
        if fit.sound:
            counts.fitted += 1
        else:
            counts.left_alone[_why_left_alone(fit)] += 1
        if fit.sound or every_point:
            yield from (_proposed_row(row, fit) for row in rows)


def _proposed_row(row: PointRow, fit: Fit) -> Row:
    return {
        "service_point": row.service_point,
        "account": row.account,
        "from_day": _day(row.from_day),
        "to_day": _day(row.to_day),
        "service_class": row.service_class,
        "annual_therms": _quantity(row.annual_therms),
        "design_day_dt": _quantity(row.design_day_dt),
        "base_therms": _quantity(row.base_therms),
        "heat_therms": _quantity(row.heat_therms),
        "sc3_since": _day(row.sc3_since),
        "converted_from": row.converted_from,
        "new_load_dt": _quantity(row.new_load_dt),
        "note": _note(row, fit),
    }


def drift_row(drift: Drift) -> Row:
    return {
        "month": drift.month,
        "account": drift.account,
        "reads": drift.reads,
        "metered_dt": as_dt(drift.metered_btu),
        "etu_dt": as_dt(drift.etu_btu),
        "drift": drift.ratio,
    }


def _why_left_alone(fit: Fit) -> str:
    if fit.reads < FEWEST_READS:
        return f"fewer than {FEWEST_READS} usable reads"
    return "reads that do not span both cold and mild weather"


def _note(row: PointRow, fit: Fit) -> str:
    if not fit.sound:
        remarks = [f"left alone: it has {_why_left_alone(fit)}"]
    elif fit.shut:
        remarks = [f"shut: next to no use in {fit.reads} reads from {_day(fit.first_day)} to {_day(fit.last_day)}"]
    else:
        remarks = [f"fits {fit.reads} reads from {_day(fit.first_day)} to {_day(fit.last_day)} within {fit.error:.0%}"]
    if fit.sound and fit.changed_on:
        remarks.append(f"use went to {fit.level_ratio:.2f} times its earlier level on {_day(fit.changed_on)}")
    unused = {
        "estimated": fit.estimated,
        "without weather or heat content": fit.unmeasured,
        "vacant": fit.vacant,
        "wild": fit.wild,
    }
    if left_out := [f"{count} {what}" for what, count in unused.items() if count]:
        remarks.append(f"left out {' and '.join(left_out)}")
    if row.service_class == 7 and not points.fits(row, CSC_SMALL):
        remarks.append("at this annual use it is too large for a small account")
    return "; ".join(remarks)


def _day(ordinal: int | None) -> date | None:
    return None if ordinal is None else date.fromordinal(ordinal)


def _quantity(units: int | None) -> Decimal | None:
    return None if units is None else points.quantity(units)
