"""Keeping the cohorts' sums in step with the points."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from datetime import date

from gasday.store.journal import Range
from gasday.tariff.points import FOREVER, Cohort, PointRow, Sums, cohort_key, spans

_LARGEST = 2**63 - 1


class CohortChanges:
    def __init__(self) -> None:
        self._sums: defaultdict[tuple[tuple[object, ...], int], Sums] = defaultdict(Sums)
        self._first_day = FOREVER

    def add_first_row(self, row: PointRow) -> None:
        """The quick way for a point that had no rows."""
        self._add(row.from_day, row.to_day or FOREVER, row, 1)

    def replace(self, before: Sequence[PointRow], after: Sequence[PointRow]) -> None:
        old, new = set(spans(before)), set(spans(after))
        for first, last, row in old - new:
            # A row that a later one only cuts short changes nothing before that.
            kept = next((span for span in new - old if span[2] == row), None)
            if kept is None:
                self._add(first, last, row, -1)
            else:
                new.remove(kept)
                self._add(min(last, kept[1]) + 1, max(last, kept[1]), row, 1 if kept[1] > last else -1)
        for first, last, row in new - old:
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
        return [Range(date.fromordinal(self._first_day), date.max)] if self._sums else []
