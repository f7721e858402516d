"""Register indexes. A point's usage always follows from the indexes that stand, whatever order they came in."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from gasday.feeds.findings import Findings
from gasday.feeds.rows.cycle_reads import warn_estimate_ignored
from gasday.feeds.rows.registers import Advance, Register, advances
from gasday.settlement.intake.admission import Admission, Allows
from gasday.settlement.intake.claims import Claim, StoredRow, as_text
from gasday.store import passed_over, registers, row_sets
from gasday.store.journal import View
from gasday.store.passed_over import RECOUNTED, Address, PassedOver
from gasday.store.row_sets import REGISTERS, RowSet
from gasday.tariff.words import ACTUAL

Indexes = dict[tuple[int, str], Register]
"""One point's, by time and serial."""


class Recount(NamedTuple):
    """What a file's indexes came to: how many were new, the usage to store, and the days whose old usage went."""

    new_indexes: int
    usage: list[Advance]
    days: set[int]


def claim_of(index: Register) -> Claim:
    key = as_text(index.service_point, "index", index.at, index.serial)
    return Claim(key, as_text(index.register, index.multiplier, index.register_size, index.unit, index.quality))


def stored_indexes(
    view: View,
    feed: str,
    points: frozenset[str] | None,
    times: tuple[int, int],
    when: Callable[[int], Mapping[str, object]],
) -> Iterator[StoredRow]:
    """Give the stored indexes. `when` gives the fields that say the time of one."""
    for index, import_id in registers.within(view, feed, points, times):
        fields = {"service_point": index.service_point, **when(index.at), "register": index.register}
        fields |= {"serial": index.serial, "unit": index.unit, "quality": index.quality}
        address = Address(REGISTERS[feed].name, import_id, index.service_point, index.at)
        yield StoredRow(claim_of(index), address, index.line, fields)


def index_lines(view: View, feed: str, points: Iterable[str], imports: Iterable[int]) -> set[tuple[str, int, int]]:
    """Give the point, import and line of each index. Usage that has the same three was worked out from it."""
    found = registers.within(view, feed, set(points), entries=set(imports))
    return {(index.service_point, import_id, index.line) for index, import_id in found}


def recount(
    admission: Admission, indexes: list[Register], allows: Allows | None, usage: RowSet, day_at: Callable[[int], int]
) -> Recount:
    """Store the new indexes, and pass over the rows of `usage` that they show to be wrong.

    `day_at` gives the day of an index's time.
    """
    by_point: dict[str, list[Register]] = {}
    for index in indexes:
        if admission.screen.scope.has_point(index.service_point) and (
            not allows or allows(claim_of(index), index.line)
        ):
            by_point.setdefault(index.service_point, []).append(index)

    def days_of(advance: Advance) -> range:
        return range(day_at(advance.after + 1), day_at(advance.through) + 1)

    view, count = admission.view, 0
    to_store: list[Advance] = []
    days: set[int] = set()
    for point, stated in by_point.items():
        times = [index.at for index in stated]
        stored = registers.around(view, admission.feed.name, point, min(times), max(times))
        known = {(index.at, index.serial): index._replace(line=0) for index, _ in stored}
        if not (new := _new(admission.findings, stated, known)):
            continue
        registers.add(view.tx, admission.feed.name, view.as_of, new.values())
        count += len(new)
        before = set(_advances(known, Findings("")))
        after = {advance._replace(line=0): advance.line for advance in _advances(known | new, admission.findings)}
        wrong_days = {day for advance in before - after.keys() for day in days_of(advance)}
        days |= _pass_over_usage(admission, usage, point, wrong_days)
        any_line = min(index.line for index in new.values())
        to_store += [
            advance._replace(line=line or any_line)
            for advance, line in after.items()
            if advance not in before or wrong_days.intersection(days_of(advance))
        ]
    return Recount(count, to_store, days)


def _advances(indexes: Indexes, findings: Findings) -> Iterator[Advance]:
    return advances([indexes[key] for key in sorted(indexes)], findings)


def _new(findings: Findings, stated: list[Register], known: Indexes) -> Indexes:
    """Give those of a point's indexes that change something."""
    by_time: dict[tuple[int, str], list[Register]] = {}
    for index in stated:
        by_time.setdefault((index.at, index.serial), []).append(index)
    new = {}
    for key, rivals in by_time.items():
        first, *others = [index for index in rivals if index.quality == ACTUAL] or rivals
        old = known.get(key)
        if other := next((index for index in others if not index.says_the_same(first)), None):
            cause = f"it disagrees with line {first.line}; both are set aside"
            findings.fault(other.line, cause, "register", other.register)
        elif old and old.quality == ACTUAL and first.quality != ACTUAL:
            warn_estimate_ignored(first.line, first.service_point, findings)
        elif old is None or not old.says_the_same(first):
            new[key] = first
    return new


def _pass_over_usage(admission: Admission, usage: RowSet, point: str, days: set[int]) -> set[int]:
    """Pass over what was worked out from indexes for those days, and give the days that had any."""
    if not days:
        return set()
    view = admission.view
    rows = row_sets.lines_of(view, usage, point, min(days), max(days))
    lines = index_lines(view, admission.feed.name, [point], (import_id for import_id, _, _ in rows))
    wrong = {
        Address(usage.name, import_id, point, day)
        for import_id, line, day in rows
        if day in days and (point, import_id, line) in lines
    }
    passed_over.add(view.tx, view.as_of, [PassedOver(address, RECOUNTED) for address in sorted(wrong)])
    return {address.day for address in wrong}
