"""How a file's cycle reads of one point join those that are stored: cancel and rebill, and gaps."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from gasday.feeds.findings import Findings
from gasday.feeds.rows.cycle_reads import warn_estimate_ignored
from gasday.settlement import kinds
from gasday.tariff.cycles import CycleRead, overlap, own_first_day, uncovered
from gasday.tariff.words import ACTUAL


class Merged(NamedTuple):
    """The reads to store, the cancellations that go with them, and the last days of the other reads affected."""

    accepted: list[CycleRead]
    cancellations: list[CycleRead]
    rebooked_days: list[int]


def merge(stated: list[CycleRead], known: list[CycleRead], findings: Findings) -> Merged:
    """Join a file's reads to the `known` ones, which are the latest word on each span, in order of last day."""
    current = [read for read in known if read.quantity is not None]
    standing = fitting(stated, known, findings)
    unchanged = set(map(_content, current))
    accepted = [read for read in standing if _content(read) not in unchanged]
    restated = {read.key for read in standing}
    # A span that is cancelled already is cancelled again, or it would come back while an earlier rebill is doubted.
    cancellations = [
        old._replace(quantity=None, import_id=new[0].import_id, line=new[0].line)
        for old in known
        if old.key not in restated and (new := [read for read in accepted if overlap(read, old)])
    ]
    gone = restated | {read.key for read in cancellations}
    after = sorted([read for read in current if read.key not in gone] + standing)
    _warn_of_gaps(after, accepted, findings)
    moved_dates = {read.last_day for read in accepted + cancellations}
    return Merged(accepted, cancellations, [read.last_day for read in after if read.first_day in moved_dates])


def fitting(stated: list[CycleRead], known: list[CycleRead], findings: Findings) -> list[CycleRead]:
    """Give the file's reads that are neither outranked nor set aside."""
    current = [read for read in known if read.quantity is not None]
    return _covering(list(_not_outranked(stated, current, findings)), current, findings)


def follows_on(stated: list[CycleRead], known: list[CycleRead]) -> bool:
    """Whether there is one read, which starts where the last one ended. It needs no merging, and nearly all are so."""
    if len(stated) > 1 or not known:
        return len(stated) == 1
    read, last = stated[0], known[-1]
    return last.quantity is not None and 0 <= read.first_day - last.last_day <= 1 and read.last_day > last.last_day


def _content(read: CycleRead) -> tuple[object, ...]:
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
            findings.warn(
                line, f"there is a gap: no read covers {gap}", "service_point", after.service_point, kinds.READ_GAP
            )
