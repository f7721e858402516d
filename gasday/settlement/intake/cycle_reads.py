"""Cycle reads: cancel and rebill, and gaps."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from gasday.feeds.findings import Findings
from gasday.feeds.rows.cycle_reads import cycle_reads, warn_estimate_ignored
from gasday.settlement import kinds
from gasday.settlement.intake.admission import Admission, Admitted
from gasday.settlement.intake.identifiers import warn_of_unknown_points
from gasday.settlement.intake.registers import keep_and_measure
from gasday.store import cycle_reads as stored
from gasday.store.journal import Range, View
from gasday.tariff.calendar import Month
from gasday.tariff.cycles import CycleRead, overlap, own_first_day, uncovered
from gasday.tariff.words import ACTUAL

_BATCH = 20_000


def admit(admission: Admission) -> Admitted:
    view, findings = admission.view, admission.findings
    reads = cycle_reads(admission.table, view.as_of)
    indexes, advances = keep_and_measure(admission, reads.registers)
    reads.add_advances(advances)
    reads.drop_disputed()
    names = sorted(name for name, stated in reads.by_point.items() if stated)
    months = stored.months_booked(view.tx)
    count, last_days, first_month = 0, set(), Month.of(admission.first_day)
    billed_from = first_month.first.toordinal()
    for start in range(0, len(names), _BATCH):
        batch = {name: reads.by_point.pop(name) for name in names[start : start + _BATCH]}
        known = _known(view, months, batch)
        rows: list[CycleRead] = []
        for name, stated in batch.items():
            accepted, cancellations, rebooked = _merge(stated, known.get(name, []), findings)
            rows += accepted + cancellations
            count += len(accepted)
            last_days.update(rebooked)
        stored.add(view.tx, rows)
        for row in [row for row in rows if row[2] < billed_from and row.quantity]:
            cause = f"the read ends before {first_month}, the site's first month, so it is kept but never billed"
            findings.warn(row.line, cause, "last_day", date.fromordinal(row.last_day))
        last_days.update([row.last_day for row in rows])
        warn_of_unknown_points(view, {row.service_point: row.line for row in rows}, findings)
    return Admitted(count or indexes, [Range.of_ordinal(day) for day in last_days])


def _known(view: View, months: list[int], batch: dict[str, list[CycleRead]]) -> dict[str, list[CycleRead]]:
    """Each point's reads from the one before the file's first. Older months are read only where there is a gap."""
    starts = {name: min(stated)[1] for name, stated in batch.items()}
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


def _merge(
    stated: list[CycleRead], known: list[CycleRead], findings: Findings
) -> tuple[list[CycleRead], list[CycleRead], list[int]]:
    """One point's reads to store, the cancellations that go with them, and the last days of other reads affected."""
    if len(stated) == 1 and (not known or _follows_on(stated[0], known[-1])):
        return stated, [], []
    current = [read for read in known if read.quantity is not None]
    standing = _covering(list(_not_outranked(stated, current, findings)), current, findings)
    unchanged = {_stated(read) for read in current}
    accepted = [read for read in standing if _stated(read) not in unchanged]
    restated = {read[:3] for read in standing}
    # Spans that are already cancelled are cancelled again, so that undoing one rebill cannot revive them under another.
    cancellations = [
        old._replace(quantity=None, import_id=new[0].import_id, line=new[0].line)
        for old in known
        if old[:3] not in restated and (new := [read for read in accepted if overlap(read, old)])
    ]
    gone = restated | {read[:3] for read in cancellations}
    after = sorted([read for read in current if read[:3] not in gone] + standing)
    _warn_of_gaps(after, accepted, findings)
    moved_dates = {read.last_day for read in accepted + cancellations}
    return accepted, cancellations, [read.last_day for read in after if read.first_day in moved_dates]


def _follows_on(read: CycleRead, last: CycleRead) -> bool:
    """As nearly every read does."""
    return last.quantity is not None and 0 <= read.first_day - last.last_day <= 1 and read.last_day > last.last_day


def _stated(read: CycleRead) -> tuple[object, ...]:
    return read.first_day, read.last_day, Decimal(read.quantity or 0), read.unit, read.quality


def _not_outranked(stated: list[CycleRead], current: list[CycleRead], findings: Findings) -> Iterator[CycleRead]:
    for read in stated:
        if read.quality != ACTUAL and any(old.quality == ACTUAL and overlap(read, old) for old in current):
            warn_estimate_ignored(read.line, read.service_point, findings)
        else:
            yield read


def _covering(stated: list[CycleRead], current: list[CycleRead], findings: Findings) -> list[CycleRead]:
    """Set aside each read that would cancel days which the file does not cover. That can uncover others in turn."""
    read_dates = {read.last_day for read in current}
    while True:
        for old in current:
            rivals = [read for read in stated if overlap(read, old)]
            days = own_first_day(old.first_day, old.last_day, old.first_day in read_dates), old.last_day
            if rivals and (day := uncovered(days, stated)):
                break
        else:
            return stated
        span = f"{date.fromordinal(old.first_day)} to {date.fromordinal(old.last_day)}"
        for read in rivals:
            cause = f"it overlaps the read of {span}, but the file leaves {date.fromordinal(day)} of that uncovered"
            findings.fault(read.line, cause, "service_point", read.service_point)
        stated = [read for read in stated if read not in rivals]


def _warn_of_gaps(reads: list[CycleRead], new: list[CycleRead], findings: Findings) -> None:
    for before, after in pairwise(reads):
        if after.first_day > before.last_day + 1 and (after in new or before in new):
            gap = f"{date.fromordinal(before.last_day + 1)} to {date.fromordinal(after.first_day - 1)}"
            line = after.line if after in new else before.line
            findings.warn(line, f"there is a gap: no read covers {gap}", "service_point", after[0], kinds.READ_GAP)
