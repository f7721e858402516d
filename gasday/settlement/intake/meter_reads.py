"""Daily and hourly reads. Only the hours that change are stored."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

from gasday.feeds.declaration import Feed
from gasday.feeds.rows.cycle_reads import warn_estimate_ignored
from gasday.feeds.rows.meter_reads import Cell, MeterReads, meter_reads
from gasday.feeds.table import Table
from gasday.feeds.values import hours
from gasday.settlement.intake import point_rows, registers
from gasday.settlement.intake.admission import Admission, Admitted, Allows, Intake
from gasday.settlement.intake.claims import Claim, StoredRow, as_text
from gasday.settlement.intake.identifiers import warn_of_unknown_points
from gasday.store import meter_reads as stored
from gasday.store.journal import Range, Showing, View
from gasday.store.passed_over import Address
from gasday.store.row_sets import METER_READS, Scope
from gasday.tariff.calendar import DAY, HOUR, hours_in, start_of
from gasday.tariff.reads import WHOLE_DAY, MeterRead, Slots, replaces, standing
from gasday.tariff.words import ACTUAL

Cells = dict[int, Cell]
"""By hour of the day, or under `WHOLE_DAY`."""
_unit_of = itemgetter(1)
_NO_BOUND = 2**31 - 1


def _admit(admission: Admission) -> Admitted:
    reads = meter_reads(admission.table)
    reads.drop_disputed()
    days = {day for day, _, _ in reads.days} | {hours.gas_day_of(index.at) for index in reads.registers}
    if not days:
        return Admitted(0, [])
    named = {point for _, point, _ in reads.days} | {index.service_point for index in reads.registers}
    scope = admission.screen.scope
    allows = admission.screen.over(scope.cut_to(filter(scope.has_point, named), days))
    if allows or admission.is_replay:
        _keep_allowed(reads, scope, allows)
    recount = registers.recount(admission, reads.registers, allows, METER_READS, hours.gas_day_of)
    reads.add_advances(recount.usage)
    reads.drop_disputed()
    count, changed_days = _store(admission, reads)
    # An index bears on days before and after its own.
    span = None if reads.registers else Range(date.fromordinal(min(days)), date.fromordinal(max(days)))
    return Admitted(count or recount.new_indexes, [Range.of_ordinal(day) for day in changed_days | recount.days], span)


def _claim(day: int, point: str, slot: int, quantity: Decimal, unit: str, quality: str) -> Claim:
    key = as_text(point, date.fromordinal(day), "day" if slot == WHOLE_DAY else f"hour {slot + 1}")
    return Claim(key, as_text(quantity, unit, quality))


def _keep_allowed(reads: MeterReads, scope: Scope, allows: Allows | None) -> None:
    for key, cells in list(reads.days.items()):
        day, point, quality = key
        if not (scope.has_point(point) and scope.has_day(day)):
            cells.clear()
        for slot, (quantity, unit, line) in list(cells.items()):
            if allows and not allows(_claim(day, point, slot, quantity, unit, quality), line):
                del cells[slot]
        if not cells:
            del reads.days[key]


def _store(admission: Admission, reads: MeterReads) -> tuple[int, set[int]]:
    """Store the cells that change something. Give their count and their days."""
    view, count, days = admission.view, 0, set()
    first_lines: dict[str, int] = {}
    # In this order a point's actual reads come before its estimates.
    for day, same_day in groupby(sorted(reads.days), key=itemgetter(0)):
        keys = list(same_day)
        known = stored.of_day(view, day, [point for _, point, _ in keys])
        believed = stored.of_day(view.showing(Showing.BELIEVED), day, known.keys()) if known else {}
        new = []
        for key in keys:
            _, point, quality = key
            earlier, cells = known.setdefault(point, []), reads.days.pop(key)
            if earlier:
                just_stated = [row for row in earlier if row.import_id == view.as_of]
                cells = _not_outranked(admission, [*believed.get(point, []), *just_stated], cells, quality)
                cells = _changed(standing(earlier), earlier[-1], cells, quality)
            if cells:
                rows = list(_rows(key, view.as_of, len(earlier), cells))
                earlier += rows
                new += rows
                count += len(cells)
                first_lines.setdefault(point, rows[0].line)
        if new:
            stored.add(view.tx, new)
            days.add(day)
    warn_of_unknown_points(view, first_lines, admission.findings)
    return count, days


def _not_outranked(admission: Admission, believed: list[MeterRead], cells: Cells, quality: str) -> Cells:
    """Leave out the estimates of times that have an actual read."""
    if quality == ACTUAL or not believed:
        return cells
    actual = {slot for slot, cell in standing(believed).items() if not replaces(quality, cell.row)}
    is_day_read = WHOLE_DAY in actual or len(actual) == hours_in(date.fromordinal(believed[0].gas_day))
    ignored = {slot: line for slot, (_, _, line) in cells.items() if is_day_read or slot in actual}
    if ignored:
        warn_estimate_ignored(min(ignored.values()), believed[0].service_point, admission.findings)
    return {slot: cell for slot, cell in cells.items() if slot not in ignored}


def _changed(slots: Slots, newest: MeterRead, cells: Cells, quality: str) -> Cells:
    """Leave out the cells that say what is stored already. An estimate may be stored under a doubted actual read."""
    newest_slots = standing([newest])

    def is_stored(slot: int, quantity: Decimal, unit: str) -> bool:
        rivals = (each[slot] for each in (slots, newest_slots) if slot in each)
        return any((old.quantity, old.row.unit, old.row.quality) == (quantity, unit, quality) for old in rivals)

    return {
        slot: (quantity, unit, line)
        for slot, (quantity, unit, line) in cells.items()
        if not is_stored(slot, quantity, unit)
    }


def _rows(key: tuple[int, str, str], import_id: int, part: int, cells: Cells) -> Iterator[MeterRead]:
    """Give a row for the whole day, and one for the hours in each unit. `part` numbers the first."""
    day, point, quality = key
    if WHOLE_DAY in cells:
        quantity, unit, line = cells[WHOLE_DAY]
        yield MeterRead(day, point, import_id, part, f"{quantity:f}", unit, quality, None, None, line, line)
        cells, part = {slot: cell for slot, cell in cells.items() if slot != WHOLE_DAY}, part + 1
    units = sorted(set(map(_unit_of, cells.values())))
    for number, unit in enumerate(units, part):
        in_unit = cells if len(units) == 1 else _in_unit(cells, unit)
        quantities, _, lines = zip(*in_unit.values(), strict=True)
        text, total = _hours_as_text(list(in_unit), quantities), f"{sum(quantities):f}"
        yield MeterRead(day, point, import_id, number, total, unit, quality, len(lines), text, min(lines), max(lines))


def _hours_as_text(slots: list[int], quantities: Sequence[Decimal]) -> str:
    """Write a cell for each hour up to the last that is given."""
    if slots == list(range(len(slots))):
        return ",".join(map(str, quantities))
    given = dict(zip(slots, quantities, strict=True))
    return ",".join(str(given.get(slot, "")) for slot in range(max(slots) + 1))


def _in_unit(cells: Cells, unit: str) -> Cells:
    return {slot: (quantity, unit, line) for slot, (quantity, its_unit, line) in cells.items() if its_unit == unit}


def _stated(table: Table, scope: Scope) -> Iterator[Claim]:
    reads = meter_reads(table)
    reads.drop_disputed()
    _keep_allowed(reads, scope, None)
    for (day, point, quality), cells in reads.days.items():
        yield from (_claim(day, point, slot, quantity, unit, quality) for slot, (quantity, unit, _) in cells.items())
    yield from (registers.claim_of(index) for index in reads.registers if scope.has_point(index.service_point))


def _stored(view: View, feed: Feed, scope: Scope) -> list[StoredRow]:
    rows, found = stored.within(view, scope), []
    derived = registers.index_lines(
        view, feed.name, (row.service_point for row in rows), (row.import_id for row in rows)
    )
    for row in rows:
        day, address = date.fromordinal(row.gas_day), Address(feed.name, row.import_id, row.service_point, row.gas_day)
        for slot, text in row.cells():
            claim = _claim(row.gas_day, row.service_point, slot, Decimal(text), row.unit, row.quality)
            fields = {
                "service_point": row.service_point,
                "gas_day": day,
                "interval_start": None if slot == WHOLE_DAY else start_of(day) + slot * HOUR,
                "quantity": Decimal(text),
                "unit": row.unit,
                "quality": row.quality,
            }
            is_derived = (row.service_point, row.import_id, row.line) in derived
            found.append(StoredRow(claim, address, row.line, fields, is_derived))
    first = 0 if scope.first == date.min else hours.first_hour(scope.first)
    last = _NO_BOUND if scope.last == date.max else hours.first_hour(scope.last + DAY) - 1
    return [*found, *registers.stored_indexes(view, feed.name, scope.points, (first, last), _time_of_index)]


def _time_of_index(hour: int) -> dict[str, object]:
    day, slot = hours.place(hour)
    gas_day = date.fromordinal(day)
    return {"gas_day": gas_day, "interval_start": start_of(gas_day) + slot * HOUR}


def _pass_over(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> list[Range]:
    return [Range.of_ordinal(day) for day in point_rows.pass_over(view, feed, scope, entries)]


INTAKE = Intake(_admit, _stated, _stored, point_rows.scope_of, _pass_over)
