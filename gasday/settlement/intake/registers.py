"""Joining a file's register indexes to those already stored."""

from collections.abc import Iterator

from gasday.feeds.rows.cycle_reads import warn_estimate_ignored
from gasday.feeds.rows.registers import Advance, Register, advances
from gasday.settlement.intake.admission import Admission
from gasday.store import registers
from gasday.tariff.words import ACTUAL


def keep_and_measure(admission: Admission, indexes: list[Register]) -> tuple[int, list[Advance]]:
    """Store the indexes that are new. Gives their count, and the usage that they show."""
    by_point: dict[str, list[Register]] = {}
    for index in indexes:
        by_point.setdefault(index.service_point, []).append(index)
    view, count = admission.view, 0
    found: list[Advance] = []
    for point, stated in by_point.items():
        times = [index.at for index in stated]
        known = registers.around(view, admission.feed, point, min(times), max(times))
        new = list(_new(admission, stated, known))
        registers.add(view.tx, admission.feed, view.as_of, new)
        known |= {(index.at, index.serial): index for index in new}
        found += advances([known[key] for key in sorted(known)], admission.findings)
        count += len(new)
    return count, found


def _new(admission: Admission, stated: list[Register], known: dict[tuple[int, str], Register]) -> Iterator[Register]:
    by_time: dict[tuple[int, str], list[Register]] = {}
    for index in stated:
        by_time.setdefault((index.at, index.serial), []).append(index)
    for key, rivals in by_time.items():
        first, *others = [index for index in rivals if index.quality == ACTUAL] or rivals
        old = known.get(key)
        if other := next((index for index in others if index[:-1] != first[:-1]), None):
            cause = f"it disagrees with line {first.line}; both are set aside"
            admission.findings.fault(other.line, cause, "register", other.register)
        elif old and old.quality == ACTUAL != first.quality:
            warn_estimate_ignored(first.line, first.service_point, admission.findings)
        elif old is None or old[:-1] != first[:-1]:
            yield first
