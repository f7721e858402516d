"""Cycle reads, a batch of points at a time."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from gasday.feeds.declaration import Feed
from gasday.feeds.findings import Findings
from gasday.feeds.rows.cycle_reads import CycleReads, cycle_reads
from gasday.feeds.table import Table
from gasday.settlement.intake import point_rows, registers
from gasday.settlement.intake.admission import Admission, Admitted, Allows, Intake
from gasday.settlement.intake.claims import GONE, Claim, StoredRow, as_text
from gasday.settlement.intake.doubted_in_the_way import DoubtedInTheWay
from gasday.settlement.intake.identifiers import warn_of_unknown_points
from gasday.settlement.intake.rebills import follows_on, merge
from gasday.store import cycle_reads as stored
from gasday.store.journal import Range, View
from gasday.store.row_sets import CYCLE_READS, Scope
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import CycleRead

_BATCH = 20_000


def _admit(admission: Admission) -> Admitted:
    reads = cycle_reads(admission.table, admission.view.as_of)
    days = {read.last_day for each in reads.by_point.values() for read in each} | {
        index.at for index in reads.registers
    }
    if not days:
        return Admitted(0, [])
    if max(days) > admission.latest_read_day.toordinal():
        _set_aside_future_reads(admission, reads)
    scope = admission.screen.scope
    named = reads.by_point.keys() | {index.service_point for index in reads.registers}
    allows = admission.screen.over(scope.cut_to(filter(scope.has_point, named), days))
    if allows or admission.is_replay:
        _keep_allowed(reads, scope, allows)
    recount = registers.recount(admission, reads.registers, allows, CYCLE_READS, day_at=lambda day: day)
    reads.add_advances(recount.usage)
    reads.drop_disputed()
    count, last_days = _store(admission, reads)
    return Admitted(count or recount.new_indexes, [Range.of_ordinal(day) for day in last_days | recount.days])


def _set_aside_future_reads(admission: Admission, reads: CycleReads) -> None:
    def has_happened(day: int, line: int) -> bool:
        if (last_day := date.fromordinal(day)) > admission.latest_read_day:
            cause = f"it is after {admission.latest_read_day}, so the meter cannot have been read yet"
            admission.findings.fault(line, cause, "last_day", last_day)
        return last_day <= admission.latest_read_day

    reads.registers = [index for index in reads.registers if has_happened(index.at, index.line)]
    for stated in reads.by_point.values():
        stated[:] = [read for read in stated if has_happened(read.last_day, read.line)]


def _claim(read: CycleRead) -> Claim:
    key = as_text(read.service_point, date.fromordinal(read.first_day), date.fromordinal(read.last_day))
    return Claim(key, GONE if read.quantity is None else as_text(Decimal(read.quantity), read.unit, read.quality))


def _keep_allowed(reads: CycleReads, scope: Scope, allows: Allows | None) -> None:
    reads.by_point = {
        point: [read for read in stated if not allows or allows(_claim(read), read.line)]
        for point, stated in reads.by_point.items()
        if scope.has_point(point)
    }


def _store(admission: Admission, reads: CycleReads) -> tuple[int, set[int]]:
    """Store the reads that change something. Give their count, and the last day of each read that is affected."""
    view, findings = admission.view, admission.findings
    names = sorted(name for name, stated in reads.by_point.items() if stated)
    months, count = stored.months_booked(view.tx), 0
    last_days: set[int] = set()
    doubted = DoubtedInTheWay(view)
    for start in range(0, len(names), _BATCH):
        batch = {name: reads.by_point.pop(name) for name in names[start : start + _BATCH]}
        known = _known(view, months, batch)
        rows: list[CycleRead] = []
        for name, stated in batch.items():
            if follows_on(stated, earlier := known.get(name, [])):
                rows += stated
                count += 1
                continue
            merged = merge(stated, doubted.clear(stated, earlier), findings)
            rows += merged.accepted + merged.cancellations
            count += len(merged.accepted)
            last_days.update(merged.rebooked_days)
        stored.add(view.tx, rows)
        last_days.update([row.last_day for row in rows])
        _warn_of_early_reads(rows, Month.of(admission.first_day), findings)
        warn_of_unknown_points(view, {row.service_point: row.line for row in rows}, findings)
    return count, last_days | doubted.last_days


def _warn_of_early_reads(rows: list[CycleRead], first_month: Month, findings: Findings) -> None:
    billed_from = first_month.first.toordinal()
    for row in rows:
        if row.last_day < billed_from and row.quantity:
            cause = f"the read ends before {first_month}, the site's first month, so it is kept but never billed"
            findings.warn(row.line, cause, "last_day", date.fromordinal(row.last_day))


def _known(view: View, months: list[int], batch: dict[str, list[CycleRead]]) -> dict[str, list[CycleRead]]:
    """Give each point's reads from the one before the file's first. Older months are read only across a gap."""
    starts = {name: min(stated).first_day for name, stated in batch.items()}
    since = stored.month_of(min(starts.values()) - 1)
    known = stored.latest(view, [month for month in months if month >= since], batch.keys())
    if older := [month for month in months if month < since]:
        unpreceded = [
            name
            for name, start in starts.items()
            if not any(
                read.quantity and read.first_day < start and read.last_day <= start for read in known.get(name, ())
            )
        ]
        for name, reads in stored.latest(view, older, unpreceded).items():
            known[name] = reads + known.get(name, [])
    return known


def _stated(table: Table, scope: Scope) -> Iterator[Claim]:
    reads = cycle_reads(table, 0)
    _keep_allowed(reads, scope, None)
    yield from (_claim(read) for stated in reads.by_point.values() for read in stated)
    yield from (registers.claim_of(index) for index in reads.registers if scope.has_point(index.service_point))


def _stored(view: View, feed: Feed, scope: Scope) -> list[StoredRow]:
    rows, found = stored.within(view, scope), []
    derived = registers.index_lines(
        view, feed.name, (row.service_point for row in rows), (row.import_id for row in rows)
    )
    for row in rows:
        fields = {
            "service_point": row.service_point,
            "first_day": date.fromordinal(row.first_day),
            "last_day": date.fromordinal(row.last_day),
            "quantity": row.quantity and Decimal(row.quantity),
            "unit": row.unit,
            "quality": row.quality,
        }
        is_derived = (row.service_point, row.import_id, row.line) in derived
        found.append(StoredRow(_claim(row), stored.address_of(row), row.line, fields, is_derived))
    days = scope.first.toordinal(), scope.last.toordinal()
    indexes = registers.stored_indexes(
        view, feed.name, scope.points, days, lambda day: {"last_day": date.fromordinal(day)}
    )
    return [*found, *indexes]


def _pass_over(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> list[Range]:
    days = point_rows.pass_over(view, feed, scope, entries)
    # A read that came later may have shared a read date with one of these.
    return [Range(date.fromordinal(min(days)), date.max)] if days else []


INTAKE = Intake(_admit, _stated, _stored, point_rows.scope_of, _pass_over)
