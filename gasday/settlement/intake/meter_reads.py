"""Daily and hourly reads. Only the hours that change are stored."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter

from gasday.feeds.rows.cycle_reads import warn_estimate_ignored
from gasday.feeds.rows.meter_reads import Cell, meter_reads
from gasday.settlement.intake.admission import Admission, Admitted
from gasday.settlement.intake.identifiers import warn_of_unknown_points
from gasday.settlement.intake.registers import keep_and_measure
from gasday.store import meter_reads as stored
from gasday.store.journal import Range
from gasday.tariff.calendar import hours_in
from gasday.tariff.reads import WHOLE_DAY, MeterRead, replaces, standing
from gasday.tariff.words import ACTUAL


def admit(admission: Admission) -> Admitted:
    view, reads = admission.view, meter_reads(admission.table)
    indexes, advances = keep_and_measure(admission, reads.registers)
    reads.add_advances(advances)
    reads.drop_disputed()
    count, days = 0, []
    lines: dict[str, int] = {}
    # In this order a point's actual reads come before its estimates.
    for day, same_day in groupby(sorted(reads.days), key=itemgetter(0)):
        keys = list(same_day)
        known, new = stored.of_day(view, day, [key[1] for key in keys]), []
        for key in keys:
            _, point, quality = key
            earlier, cells = known.setdefault(point, []), reads.days.pop(key)
            if cells := _changed(admission, earlier, cells, quality) if earlier else cells:
                rows = list(_rows(key, view.as_of, len(earlier), cells))
                earlier += rows
                new += rows
                count += len(cells)
                lines.setdefault(point, rows[0].line)
        if new:
            stored.add(view.tx, new)
            days.append(Range.of_ordinal(day))
    warn_of_unknown_points(view, lines, admission.findings)
    return Admitted(count or indexes, days)


def _changed(admission: Admission, earlier: list[MeterRead], cells: dict[int, Cell], quality: str) -> dict[int, Cell]:
    slots, changed, ignored = standing(earlier), {}, []
    actual = {slot for slot, (_, row) in slots.items() if row.quality == ACTUAL}
    is_read = WHOLE_DAY in actual or len(actual) == hours_in(date.fromordinal(earlier[0].gas_day))
    outranked = quality != ACTUAL and is_read
    for slot, (quantity, unit, line) in cells.items():
        old = slots.get(slot)
        if outranked or (old and not replaces(quality, old[1])):
            ignored.append(line)
        elif not old or (old[0], old[1].unit, old[1].quality) != (quantity, unit, quality):
            changed[slot] = quantity, unit, line
    if ignored:
        warn_estimate_ignored(min(ignored), earlier[0].service_point, admission.findings)
    return changed


def _rows(key: tuple[int, str, str], import_id: int, part: int, cells: dict[int, Cell]) -> Iterator[MeterRead]:
    day, point, quality = key
    hours = cells
    if whole := cells.get(WHOLE_DAY):
        yield MeterRead(day, point, import_id, part, f"{whole[0]:f}", whole[1], quality, None, None, whole[2], whole[2])
        hours = {slot: cell for slot, cell in cells.items() if slot != WHOLE_DAY}
    units = set(map(itemgetter(1), hours.values()))
    for number, unit in enumerate(sorted(units), part + bool(whole)):
        some = hours if len(units) == 1 else {slot: cell for slot, cell in hours.items() if cell[1] == unit}
        quantities, _, lines = zip(*some.values(), strict=True)
        text = ",".join([str(some[slot][0]) if slot in some else "" for slot in range(max(some) + 1)])
        total = f"{sum(quantities):f}"
        yield MeterRead(day, point, import_id, number, total, unit, quality, len(some), text, min(lines), max(lines))
