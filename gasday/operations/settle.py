"""Settling days, with each report and its copies committed beside the figures."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.operations.queue_report import queue_report
from gasday.operations.settle_log import log_settled
from gasday.settlement import allocations, kinds, storage
from gasday.settlement.day import fresh_estimates, work_out
from gasday.settlement.inputs import Inputs
from gasday.settlement.versions import Settled, settle
from gasday.site import Site
from gasday.store import days, outbox, questions
from gasday.store.journal import View
from gasday.store.tables.figures import Report
from gasday.store.tables.work import QuestionRow
from gasday.tariff.report import next_revision

# Short enough that an operator's import is not kept waiting, and long enough to share the cost of reading the points.
_TRANSACTION_SECONDS = 1


class Outcome(NamedTuple):
    settled: Settled
    report: Report | None


def settle_day(site: Site, inputs: Inputs, gas_day: date) -> Outcome:
    tx, now = inputs.tx, site.clock()
    day = work_out(inputs, gas_day, fresh_estimates)
    settled, report = settle(inputs, day, now), None
    if settled.is_new_version:
        last = outbox.latest_report(tx, gas_day)
        if rows := next_revision(gas_day, outbox.rows_of(last) if last else [], day.figures.values(), inputs.accounts):
            report = queue_report(site, tx, rows, settled.version)
    found = [*allocations.questions_found(inputs, gas_day), *storage.questions_found(inputs, gas_day, daily=True)]
    standing = questions.of_day(tx, gas_day, (kinds.ALLOCATION, kinds.STORAGE))
    settled.raised += questions.reconcile(tx, standing, found, now)
    return Outcome(settled, report)


def settle_days(site: Site, wanted: Iterable[date], deadline: Deadline) -> list[date]:
    """In the order given, while there is time. Gives the days that a fault in the program kept from settling."""
    queue, failed = list(wanted)[::-1], []
    while queue and deadline.left and not site.stopping.is_set():
        outcomes: list[Outcome] = []
        with site.database.write() as tx:
            inputs, turn = Inputs(View(tx)), Deadline(min(_TRANSACTION_SECONDS, deadline.left))
            while queue and (turn.left or not outcomes):
                day = queue.pop()
                # Another process may have done it while we waited for the lock.
                if (state := days.state(tx, day)) and not state.owed:
                    continue
                try:
                    with tx.attempt():
                        outcomes.append(settle_day(site, inputs, day))
                except Exception as error:
                    if isinstance(error, site.database.failures):
                        raise
                    log.exception("day.failed", gas_day=day)
                    failed.append(day)
                site.progress()
            raised = _watch_storage(site, inputs) if outcomes else []
        for settled, report in outcomes:
            log_settled(settled, report)
        kinds.log_raised(raised)
    return failed


def _watch_storage(site: Site, inputs: Inputs) -> list[QuestionRow]:
    settled = days.settled_range(inputs.tx)
    found = storage.questions_found(inputs, settled[1], daily=False) if settled else []
    return questions.reconcile(inputs.tx, questions.of_day(inputs.tx, None, [kinds.STORAGE]), found, site.clock())
