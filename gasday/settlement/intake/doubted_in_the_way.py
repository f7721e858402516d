"""A doubted cycle read keeps out no other. One that it would keep out corrects it, and its cancel and rebill goes."""

from functools import cached_property

from gasday.feeds.findings import Findings
from gasday.settlement.intake.earlier_doubts import EarlierDoubts
from gasday.settlement.intake.rebills import fitting
from gasday.store import cycle_reads, passed_over
from gasday.store.cycle_reads import address_of
from gasday.store.journal import View
from gasday.store.passed_over import RECOUNTED, PassedOver
from gasday.store.row_sets import Scope
from gasday.tariff.cycles import CycleRead, overlap


class DoubtedInTheWay:
    """`last_days` are those of the reads that it has taken away or brought back."""

    def __init__(self, view: View) -> None:
        self._view = view
        self.last_days: set[int] = set()

    @cached_property
    def _doubts(self) -> EarlierDoubts:
        return EarlierDoubts(self._view, self._view.as_of)

    def clear(self, stated: list[CycleRead], known: list[CycleRead]) -> list[CycleRead]:
        """Pass over any doubted reads that keep the stated ones out, and give the point's reads that are left."""
        rivals = (old for old in known if old.quantity is not None and any(overlap(read, old) for read in stated))
        question_days = {self._doubts.question_day(address_of(old)) for old in rivals} - {None}
        if not question_days:
            return known
        rows = cycle_reads.within(self._view, Scope(frozenset([stated[0].service_point])))
        doubted = {row for row in rows if self._doubts.question_day(address_of(row)) in question_days}
        left = cycle_reads.latest_words([row for row in rows if row not in doubted])
        taken = {read.key for read in fitting(stated, left, Findings(""))}
        if len(taken) <= len(fitting(stated, known, Findings(""))) or self._hold_a_recount_back(doubted):
            return known
        addresses = sorted(set(map(address_of, doubted)))
        passed_over.add(self._view.tx, self._view.as_of, [PassedOver(address, RECOUNTED) for address in addresses])
        self.last_days.update(address.day for address in addresses)
        # Even a read that only repeats an earlier one is stored again, so that undoing this import finds it.
        return [row for row in left if row.key not in taken]

    def _hold_a_recount_back(self, doubted: set[CycleRead]) -> bool:
        """Whether earlier usage is kept in their place. It would go with them, so their index must be put right."""
        recounted = passed_over.recounted_by(self._view.tx, {row.import_id for row in doubted})
        points = {row.service_point for row in doubted}
        return any(each.address.subject in points for each in recounted.values())
