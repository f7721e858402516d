"""Settling days, with each report and its copies committed beside the figures."""

from collections import deque
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.operations.queue_report import queue_report
from gasday.operations.settle_log import log_settled
from gasday.settlement import kinds, storage
from gasday.settlement.allocations import allocation_questions
from gasday.settlement.day import fresh_estimates, work_out
from gasday.settlement.doubt import review
from gasday.settlement.inputs import Inputs
from gasday.settlement.versions import Settled, settle
from gasday.site import Site
from gasday.store import days, journal, meter_reads, outbox, questions
from gasday.store.journal import Range, View
from gasday.store.tables.figures import Report
from gasday.store.tables.work import QuestionRow
from gasday.tariff.report import next_revision

# Short enough that an operator's import is not kept waiting, and long enough to share the cost of reading the points.
_TRANSACTION_SECONDS = 1


class Outcome(NamedTuple):
    """A settled day, and the revision of its report if it needed one."""

    settled: Settled
    report: Report | None


def settle_day(site: Site, inputs: Inputs, gas_day: date) -> Outcome:
    """Settle one day inside the transaction of `inputs`, and queue its report."""
    tx, now = inputs.tx, site.clock()
    raised: list[QuestionRow] = []
    if _has_unjudged_reads(inputs, gas_day):
        raised = review.apply(tx, review.READS, Range(gas_day, gas_day), now).raised
    day = work_out(inputs, gas_day, fresh_estimates)
    last = outbox.latest_report(tx, gas_day)
    sent, contracts = (outbox.rows_of(last), _new_contracts(inputs, last)) if last else ([], {})
    settled, report = settle(inputs, day, now, contracts), None
    if settled.is_new_version:
        rows = next_revision(gas_day, sent, day.figures.values(), inputs.accounts_on(gas_day), bool(contracts))
        report = queue_report(site, tx, rows, settled.version) if rows else None
    found = [*allocation_questions(inputs, gas_day), *storage.limit_questions(inputs, gas_day)]
    stored = questions.of_day(tx, gas_day, (kinds.ALLOCATION, kinds.STORAGE))
    settled.raised += raised + questions.bring_up_to_date(tx, stored, found, now)
    return Outcome(settled, report)


def _has_unjudged_reads(inputs: Inputs, gas_day: date) -> bool:
    """Whether the first release imported reads of the day. It judged them as it settled, and not as they came."""
    first_import = meter_reads.first_import_on(inputs.tx, gas_day.toordinal())
    return first_import is not None and journal.terms_of(inputs.tx, inputs.view.origin(first_import)).limits is None


def _new_contracts(inputs: Inputs, last: Report) -> dict[str, str | None]:
    """Give, by account, each contract that calls for a revision of the day's last report."""
    tx, gas_day, accounts = inputs.tx, last.gas_day, inputs.accounts_on(last.gas_day)
    changed = {row.account for row in outbox.rows_of(last) if row.dti_contract != accounts[row.account].dti_contract}
    if changed:
        # An undated row applies only to reports not yet built, so a dated one must have come or gone.
        built_as_of = next(each.as_of for each in days.versions(tx, gas_day) if each.version == last.version)
        then = Inputs(View(tx, built_as_of)).account_book
        changed &= then.dated_on(gas_day) | inputs.account_book.dated_on(gas_day)
    return {name: accounts[name].dti_contract for name in sorted(changed)}


def settle_days(site: Site, wanted: Iterable[date], deadline: Deadline) -> list[date]:
    """Settle days in the order given, while there is time. Give those that a fault in gasday kept from settling."""
    queue = deque(wanted)
    failed: list[date] = []
    while queue and deadline.left and not site.stopping.is_set():
        with site.database.write() as tx:
            inputs = Inputs(View(tx))
            outcomes = _take_a_turn(site, inputs, queue, Deadline(min(_TRANSACTION_SECONDS, deadline.left)), failed)
            raised = _watch_storage(site, inputs) if outcomes else []
        for settled, report in outcomes:
            log_settled(settled, report)
        kinds.log_raised(raised)
    return failed


def _take_a_turn(site: Site, inputs: Inputs, queue: deque[date], turn: Deadline, failed: list[date]) -> list[Outcome]:
    """Settle days from the queue until the turn is over, and at least one."""
    outcomes: list[Outcome] = []
    while queue and (turn.left or not outcomes):
        day = queue.popleft()
        # Another process may have done it while we waited for the lock.
        if (state := days.state(inputs.tx, day)) and not state.owed:
            continue
        try:
            with inputs.tx.attempt():
                outcomes.append(settle_day(site, inputs, day))
        except site.database.failures:
            raise
        except Exception:
            log.exception("day.failed", gas_day=day)
            failed.append(day)
        site.progress()
    return outcomes


def _watch_storage(site: Site, inputs: Inputs) -> list[QuestionRow]:
    """Bring the questions about balances up to date, as of the newest settled day."""
    settled = days.settled_range(inputs.tx)
    found = storage.balance_questions(inputs, settled.last) if settled else []
    return questions.bring_up_to_date(
        inputs.tx, questions.of_day(inputs.tx, None, [kinds.STORAGE]), found, site.clock()
    )
