"""Keeping the cohorts' sums in step with the points."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from datetime import date

from gasday.store.journal import Range
from gasday.tariff.points import FOREVER, Cohort, PointRow, Sums, cohort_key, spans

_LARGEST = 2**63 - 1


class CohortChanges:
    """What some changes to points add to each cohort's sums, by the day from which they do."""

    def __init__(self) -> None:
        self._sums: defaultdict[tuple[tuple[object, ...], int], Sums] = defaultdict(Sums)
        self._first_day = FOREVER

    def add_first_row(self, row: PointRow) -> None:
        """Count a point that had no rows, which is quicker than `replace`."""
        self._add(row.from_day, row.to_day or FOREVER, row, 1)

    def replace(self, before: Sequence[PointRow], after: Sequence[PointRow]) -> None:
        """Count a change from one timeline of a point to another."""
        old, new = ({row: (first, last) for first, last, row in spans(rows)} for rows in (before, after))
        for row, (first, last) in old.items():
            # A row that is only cut short, or ended, changes nothing before that.
            successor = next((other for other in new if _differ_only_in_end(row, other)), None)
            if successor is None:
                self._add(first, last, row, -1)
                continue
            _, new_last = new.pop(successor)
            if new_last != last:
                self._add(min(last, new_last) + 1, max(last, new_last), row, 1 if new_last > last else -1)
        for row, (first, last) in new.items():
            self._add(first, last, row, 1)

    def _add(self, first: int, last: int, row: PointRow, sign: int) -> None:
        cohort = cohort_key(row)
        self._sums[cohort, first].add(row, sign)
        if last < FOREVER:
            self._sums[cohort, last + 1].add(row, -sign)
        if first < self._first_day:
            self._first_day = first

    @property
    def sums(self) -> dict[tuple[Cohort, int], Sums]:
        return {(Cohort._make(cohort), day): sums for (cohort, day), sums in self._sums.items() if sums != Sums()}

    @property
    def fit_the_ledger(self) -> bool:
        return all(abs(value) <= _LARGEST for sums in self._sums.values() for value in astuple(sums))

    @property
    def days(self) -> list[Range]:
        """The days on which the changes may bear."""
        return [Range(date.fromordinal(self._first_day), date.max)] if self._sums else []


def _differ_only_in_end(row: PointRow, other: PointRow) -> bool:
    return row._replace(to_day=other.to_day).stated() == other.stated()
