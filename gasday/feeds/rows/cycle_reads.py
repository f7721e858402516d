"""Cycle reads, gathered by point."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import chain, groupby
from typing import Any

from gasday.feeds.checks.repeats import Repeat
from gasday.feeds.findings import Findings
from gasday.feeds.rows.part_hours import added_up
from gasday.feeds.rows.read import Read
from gasday.feeds.rows.register_columns import warn_if_blank, with_usage
from gasday.feeds.rows.registers import Advance, Register
from gasday.feeds.table import Batch, Table
from gasday.tariff.cycles import CycleRead, overlap
from gasday.tariff.words import ACTUAL

# A mistyped year would otherwise hold the month up for want of decades of prices.
_LONGEST_DAYS = 3 * 366


class CycleReads:
    """A file's reads by point, and its lone register indexes, which the intake turns into reads."""

    def __init__(self, import_id: int, findings: Findings) -> None:
        self.by_point: dict[str, list[CycleRead]] = {}
        self.registers: list[Register] = []
        self._import_id, self._findings = import_id, findings

    def add(self, point: str, first: int, last: int, quantity: Decimal, unit: str, quality: str, line: int) -> None:
        if 0 <= last - first < _LONGEST_DAYS:
            read = CycleRead(point, first, last, f"{quantity:f}", unit, quality, self._import_id, line)
            self.by_point.setdefault(point, []).append(read)
        else:
            cause = "it is before first_day" if last < first else f"a read covers at most {_LONGEST_DAYS} days"
            self._findings.fault(line, f"{cause}, for {point}", "last_day", date.fromordinal(last))

    def add_advances(self, advances: Iterable[Advance]) -> None:
        for each in advances:
            self.add(
                each.service_point, each.after + 1, each.through, each.quantity, each.unit, each.quality, each.line
            )

    def drop_disputed(self) -> None:
        """Leave each point with reads that do not overlap."""
        for point, reads in self.by_point.items():
            if len(reads) > 1:
                self.by_point[point] = self._agreeing(reads)

    def _agreeing(self, reads: list[CycleRead]) -> list[CycleRead]:
        distinct = {(r.quality, r.first_day, r.last_day, Decimal(r.quantity or 0), r.unit): r for r in reversed(reads)}
        kept: list[CycleRead] = []
        for _, alike in groupby((distinct[key] for key in sorted(distinct)), key=lambda read: read.quality):
            actual = list(kept)
            for read in self._apart(list(alike)):
                if read.quality != ACTUAL and any(overlap(read, other) for other in actual):
                    warn_estimate_ignored(read.line, read.service_point, self._findings)
                else:
                    kept.append(read)
        return kept

    def _apart(self, reads: list[CycleRead]) -> list[CycleRead]:
        """Set aside the reads that overlap. They come in order, so each is tried against the one reaching furthest."""
        disputed = set()
        furthest = reads[0]
        for read in reads[1:]:
            if overlap(read, furthest):
                disputed |= {read, furthest}
                cause = f"its days overlap those on line {furthest.line}; both are set aside"
                self._findings.fault(read.line, cause, "service_point", read.service_point)
            furthest = max(furthest, read, key=lambda each: each.last_day)
        return [read for read in reads if read not in disputed]


def warn_estimate_ignored(line: int, point: str, findings: Findings) -> None:
    findings.warn(line, f"it is ignored, because {point} has an actual read for the same time", "quality", "estimated")


def cycle_reads(table: Table, import_id: int) -> CycleReads:
    """Read a whole file of cycle reads."""
    reads = CycleReads(import_id, table.findings)
    rows = _summed(table) if table.layout.sum else _rows(table)
    for line, point, first, last, quantity, unit, quality in rows:
        if type(quantity) is not Decimal:
            if isinstance(quantity, Register):
                reads.registers.append(quantity._replace(at=last.toordinal()))
            else:
                warn_if_blank(quantity, line, table.findings)
        elif first is None:
            table.findings.fault(line, "it is blank", "days" if table.has("days") else "first_day")
        else:
            reads.add(point, first.toordinal(), last.toordinal(), quantity, unit, quality, line)
    if table.text.unread or table.has("serial"):
        table.check_repeats(list(_repeats(reads)))
    return reads


def _rows(table: Table) -> Iterator[tuple[Any, ...]]:
    """Give each row's line, point, first and last day, quantity, unit and quality."""
    fields = ("service_point", "first_day", "last_day", "quantity", "unit", "quality")
    return chain.from_iterable(_with_first_days(batch, table).rows(*fields) for batch in with_usage(table))


def _with_first_days(batch: Batch, table: Table) -> Batch:
    if table.has("days"):
        batch.columns["first_day"] = [
            first or (days and last - timedelta(days - 1))
            for _, first, last, days in batch.rows("first_day", "last_day", "days")
        ]
    return batch


def _summed(table: Table) -> Iterator[tuple[Any, ...]]:
    alike: dict[tuple[str, date | None, date], list[Read]] = {}
    for line, point, first, last, quantity, unit, quality in _rows(table):
        alike.setdefault((point, first, last), []).append(Read(line, point, quantity, unit, quality))
    for (point, first, last), reads in alike.items():
        if total := added_up(reads, table.findings):
            yield total.line, point, first, last, total.quantity, total.unit, total.quality


def _repeats(reads: CycleReads) -> Iterator[Repeat]:
    for some in reads.by_point.values():
        firsts: dict[tuple[int, int, str], CycleRead] = {}
        for read in some if len(some) > 1 else ():
            first = firsts.setdefault((read.first_day, read.last_day, read.quality), read)
            quantities = Decimal(first.quantity or 0), Decimal(read.quantity or 0)
            if first is not read and any(quantities):
                yield Repeat(first.line, read.line, len(set(quantities)) == 1 and first.unit == read.unit)
