"""Warnings about a day's reads and nominations. They never change a figure."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from decimal import Decimal
from statistics import median

from gasday.settlement import kinds
from gasday.settlement.day import Day
from gasday.settlement.inputs import Inputs
from gasday.settlement.usage import read_key
from gasday.settlement.working import PointUsage
from gasday.store import days, meter_reads, questions
from gasday.store.questions import Question
from gasday.tariff.calendar import DAY, hours_in
from gasday.tariff.numbers import plain
from gasday.tariff.words import HELD

KINDS = (*kinds.READ_WARNINGS, kinds.UNUSUAL_NOMINATION)
_WORTH_A_LOOK = 3
_NOMINATION_DAYS, _FEWEST_NOMINATIONS, _NOMINATION_TIMES = 7, 3, 4


def warnings(inputs: Inputs, day: Day, since: int) -> list[Question]:
    """Check the nominations, and the reads that came after entry `since`. Older warnings stand with their reads."""
    read = day.usage.actual()
    found = [
        Question(row.kind, row.key, row.message, row.gas_day, row.account, row.service_point)
        for row in questions.of_day(inputs.tx, day.gas_day, kinds.READ_WARNINGS)
        if row.service_point in read and read_key(row.service_point, read[row.service_point].stated) == row.key
    ]
    if suspects := _suspects(inputs, day, {name: use for name, use in read.items() if use.reads[-1].import_id > since}):
        # Most days have no suspect, and so need not load numpy.
        from gasday.settlement.read_checks import examine

        found += examine(inputs, day, suspects, read)
    return found + list(_unusual_nominations(inputs, day))


def _suspects(inputs: Inputs, day: Day, new: dict[str, PointUsage]) -> list[str]:
    """Name the reads that need a close look. One near the day before's is no slip, and one that moves is not stuck."""
    before = day.gas_day - DAY
    if not new or not 0 < meter_reads.days_read(inputs.tx).start <= before.toordinal():
        return []
    yesterday, suspects, repeated = _roughly(inputs, before, new.keys()), [], {}
    for name, use in new.items():
        then, now = yesterday.get(name), use.btu or 0
        if then is None or max(now, then) > _WORTH_A_LOOK * min(now, then):
            suspects.append(name)
        elif now and abs(now - then) < 1:
            repeated[name] = now
    earlier = _roughly(inputs, before - DAY, repeated.keys()) if repeated else {}
    return suspects + [name for name, then in earlier.items() if then is None or abs(repeated[name] - then) < 1]


def _roughly(inputs: Inputs, day: date, names: Collection[str]) -> dict[str, float | None]:
    """Give each point's Btu on the day, or None where it takes more than one row to tell."""
    btu_per, hours = {unit: float(btu) for unit, btu in inputs.btu_per_unit(day).items()}, hours_in(day)
    found: dict[str, float | None] = {}
    for name, quantity, unit, _, count in meter_reads.totals(inputs.view, day.toordinal(), names):
        is_simple = name not in found and unit in btu_per and count in (None, hours)
        found[name] = float(quantity) * btu_per[unit] if is_simple else None
    return found


def _unusual_nominations(inputs: Inputs, day: Day) -> Iterator[Question]:
    earlier: dict[str, list[Decimal]] = {}
    for stored in days.figures(inputs.tx, day.gas_day - timedelta(_NOMINATION_DAYS), day.gas_day - DAY):
        if stored.figures.basis != HELD:
            earlier.setdefault(stored.figures.account, []).append(stored.figures.delivered_dt)
    for name, figures in day.figures.items():
        nominated = name in day.deliveries.rows and name not in day.deliveries.assumed and figures.basis != HELD
        if nominated and len(earlier.get(name, [])) >= _FEWEST_NOMINATIONS:
            usual, today = median(earlier[name]), figures.delivered_dt
            unprecedented = not min(earlier[name]) <= today <= max(earlier[name])
            if usual and unprecedented and max(usual, today) >= _NOMINATION_TIMES * min(usual, today):
                message = f"{name} nominated {plain(today)} Dt in all, far from its usual {plain(usual)} Dt"
                yield Question(kinds.UNUSUAL_NOMINATION, f"{name}\t{plain(today)}", message, day.gas_day, name)
