"""Holding back a recount. While the usage from a new index is doubted, the usage that it showed to be wrong is kept."""

from collections.abc import Iterable
from functools import cache, partial

from gasday.settlement.intake.earlier_doubts import EarlierDoubts
from gasday.store import passed_over, row_sets
from gasday.store.journal import View
from gasday.store.passed_over import Address, kept
from gasday.store.row_sets import CYCLE_READS, Scope


class Recounts:
    def __init__(self, stated: View) -> None:
        self._stated = stated
        self._recounted_by = cache(self._load)
        self._doubts_before = cache(partial(EarlierDoubts, stated))

    def _load(self, entry_id: int) -> dict[str, list[Address]]:
        """Give the usage that an entry recounted, by point."""
        found: dict[str, list[Address]] = {}
        for each in passed_over.recounted_by(self._stated.tx, [entry_id]).values():
            found.setdefault(each.address.subject, []).append(each.address)
        return found

    def held_back_with(self, doubted: Iterable[Address]) -> set[Address]:
        """Give the doubted rows, the rest of any recount that made them, and the usage to keep in its place."""
        found = set(doubted)
        waiting = {(address.import_id, address.subject) for address in found}
        while waiting:
            entry_id, point = waiting.pop()
            recounted = self._recounted_by(entry_id).get(point, [])
            found |= self._in_place_of(recounted, entry_id)
            for old in recounted:
                if self._doubts_before(entry_id).question_day(old):
                    # It was no better, so what it had recounted is kept instead.
                    waiting.add((old.import_id, point))
                else:
                    found.add(kept(old))
        return found

    def _in_place_of(self, recounted: list[Address], entry_id: int) -> set[Address]:
        """Give the entry's usage for the same days. Any of its cycle reads of the point may cover some of those."""
        if recounted and recounted[0].row_set == CYCLE_READS.name:
            point = Scope(frozenset([recounted[0].subject]))
            return row_sets.addresses(self._stated, CYCLE_READS, point, [entry_id])
        return {old._replace(import_id=entry_id) for old in recounted}
