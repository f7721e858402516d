"""A bill's statements. The reads are dealt out to them while the bill is drawn up, so none is held for long."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp

from gasday.reports.package.statement.changed_reads import changed_points, details_of, shares_by_point
from gasday.reports.package.statement.cycle_reads import Listed
from gasday.reports.package.statement.flow_month import FlowMonth, ReadPricing
from gasday.reports.package.statement.one_esco import Statement
from gasday.reports.shares import is_a_whole_read, shares_of
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill
from gasday.settlement.month.reconcile import Detail
from gasday.store.points import timelines_in
from gasday.tariff.calendar import Month
from gasday.tariff.words import CSC_SMALL

_POINTS_AT_A_TIME = 5000


class Statements:
    def __init__(self, inputs: Inputs, month: Month, issuer: str, scratch: Path) -> None:
        self._inputs, self._month = inputs, month
        self._esco_of = {name: account.esco for name, account in inputs.accounts_on(month.last).items()}
        self._statements = {
            esco: Statement(inputs, month, issuer, esco, Path(mkdtemp(dir=scratch)))
            for esco in set(self._esco_of.values())
        }
        self._never_handed_over = sorted(
            name for each in self._statements.values() for name in each.audience.always_owned
        )

    @cached_property
    def _pricing(self) -> ReadPricing:
        return ReadPricing.now(self._inputs, self._month)

    def add_reads(self, details: Iterable[Detail], of_days: Iterable[str]) -> None:
        """Take a batch of the month's own reads, with their `day_cells`. Few need cutting down to a share."""
        whole: dict[str, list[Listed]] = {name: [] for name in self._never_handed_over}
        others = []
        for detail, cells in zip(details, of_days, strict=True):
            account = detail.stretch.row.account
            if account in whole and is_a_whole_read(detail):
                whole[account].append((detail, True, cells))
            else:
                others.append(detail)
        for account, listed in whole.items():
            self._statements[self._esco_of[account]].reads.add_listed(self._month, listed)
        for esco, own in self._by_esco(others).items():
            statement = self._statements[esco]
            statement.reads.add(self._month, shares_of(own, statement.audience, lambda: self._pricing.rates))

    def write(self, bill: Bill, changed: Mapping[Month, Collection[str]], folder: Path, status: str) -> dict[str, int]:
        """Write a statement for each ESCO that has lines, and give each file's count of rows.

        `changed` names the points whose reads may have changed in each prior period.
        """
        flows = {month: FlowMonth(self._inputs.tx, month, working) for month, working in bill.workings.items()}
        for flow_month, names in changed.items():
            self._add_changed_reads(bill, flows[flow_month], names)
        counts: dict[str, int] = {}
        for esco in sorted({line.esco for line in bill.lines}):
            own = [line for line in bill.lines if line.esco == esco]
            counts |= self._statements.pop(esco).write(folder / _file_name(esco, counts), own, flows, status)
        return counts

    def _by_esco(self, details: Iterable[Detail]) -> defaultdict[str, list[Detail]]:
        found = defaultdict(list)
        for detail in details:
            found[self._esco_of[detail.stretch.row.account]].append(detail)
        return found

    def _add_changed_reads(self, bill: Bill, flow: FlowMonth, names: Collection[str]) -> None:
        if flow.billed_pricing is None:
            return
        accounts = {
            line.account
            for line in bill.lines
            if line.flow_month == flow.month
            and self._inputs.accounts[line.account].service == CSC_SMALL
            and self._statements[line.esco].audience.owns(line.account, flow.month.last)
        }
        # A point may move to another class 3 group with no change in its rows of the package.
        regrouped = [account for account in accounts if flow.class_3_sums_moved(account)]
        points = sorted({*names, *(timelines_in(self._inputs.view, regrouped) if regrouped else ())})

        def dealt(pricing: ReadPricing, some: list[str]) -> defaultdict[str, list[Detail]]:
            return self._by_esco(each for each in details_of(pricing, some) if each.stretch.row.account in accounts)

        for start in range(0, len(points), _POINTS_AT_A_TIME):
            some = points[start : start + _POINTS_AT_A_TIME]
            billed, now = dealt(flow.billed_pricing, some), dealt(flow.pricing, some)
            for esco in billed.keys() | now.keys():
                statement = self._statements[esco]
                before = shares_by_point(billed[esco], flow.billed_pricing, statement.audience)
                after = shares_by_point(now[esco], flow.pricing, statement.audience)
                statement.add_changed_reads(flow.month, changed_points(before, after))


def _file_name(esco: str, taken: Collection[str]) -> str:
    slug = re.sub("[^a-z0-9]+", "-", esco.lower()).strip("-")[:60] or "esco"
    if f"statement-{slug}.xlsx" in taken:
        slug += f"-{hashlib.sha256(esco.encode()).hexdigest()[:8]}"
    return f"statement-{slug}.xlsx"
