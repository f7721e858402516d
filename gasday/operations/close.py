"""Closing a month for good."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from gasday.errors import GasdayError
from gasday.feeds.catalog import FEEDS
from gasday.logs import log
from gasday.reports.package.formats import CLOSED
from gasday.reports.package.publish import check_not_another_closed
from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, bill_of, check_month
from gasday.settlement.month.obstacles import obstacles
from gasday.settlement.month.open_questions import MonthQuestions
from gasday.site import Site
from gasday.store import days, journal, months, packages, questions
from gasday.store.journal import View
from gasday.store.questions import Question
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction
from gasday.tariff.billing import total_of
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import cents

_SHOWN_OF_A_KIND = 3
_TRIES = 3


class _Draft(NamedTuple):
    """A month that is ready to freeze, and the ledger that it was drawn up from."""

    bill: Bill
    package: Path
    unanswered: MonthQuestions
    as_of: int
    state: tuple[object, ...]


class CloseRefusedError(GasdayError):
    event = "close.refused"

    def __init__(self, month: Month, found: list[str]) -> None:
        super().__init__("\n".join(f"{month} cannot close: {obstacle}" for obstacle in found))


def close_month(site: Site, month: Month, is_unattended: bool = False) -> None:
    """Freeze the month's lines, rates and package, or name all that stands in the way.

    An operator is told of unanswered questions, and the close goes on. The unattended job waits for their answers.
    """
    check_month(month, site.settings.first_day)
    for _ in range(_TRIES):
        with TemporaryDirectory(prefix="gasday-") as folder:
            # Drawing up takes long at a utility's size, and must not keep the daemon from its report.
            with site.database.read() as tx:
                if month in months.closes(tx):
                    log.info("month.already_closed", month=month)
                    return
                draft = _draw_up(site, tx, month, Path(folder))
            with site.database.write() as tx:
                if _is_outdated(tx, draft):
                    continue
                found = _freeze_if_clear(site, tx, draft, is_unattended)
        if not is_unattended:
            _warn_of(month, draft.unanswered)
        if found:
            raise CloseRefusedError(month, found)
        log.info("month.closed", month=month, lines=len(draft.bill.lines), amount=_total(draft.bill))
        return
    raise CloseRefusedError(month, [f"its inputs changed each of the {_TRIES} times that it was drawn up; try again"])


def _draw_up(site: Site, tx: Transaction, month: Month, folder: Path) -> _Draft:
    from gasday.reports.package.build import build

    view = View(tx)
    bill = build(Inputs(view), month, folder, CLOSED, site.settings.month_end.issuer, lambda _: site.progress())
    return _Draft(bill, folder, _questions(site, tx, bill), view.as_of, _state_of(tx, month))


def _state_of(tx: Transaction, month: Month) -> tuple[object, ...]:
    """Give what a close depends on, that can change with no entry in the journal."""
    settled = days.states(tx, date.min, month.last)
    return list(months.closes(tx)), [(day.gas_day, day.version, day.owed, day.waiting) for day in settled]


def _is_outdated(tx: Transaction, draft: _Draft) -> bool:
    """Whether anything has happened since the draft, other than imports for later days."""
    month = draft.bill.month
    return (
        journal.has_acts_since(tx, draft.as_of)
        or journal.first_change(tx, draft.as_of, FEEDS.keys(), date.min, month.last) is not None
        or _state_of(tx, month) != draft.state
    )


def _freeze_if_clear(site: Site, tx: Transaction, draft: _Draft, is_unattended: bool) -> list[str]:
    """Freeze the draft, or give what stands in its way."""
    month, unanswered = draft.bill.month, draft.unanswered
    found = obstacles(tx, draft.bill, site.settings.first_day)
    if is_unattended:
        found += _waits([*unanswered.open, *_ask(site, tx, month, unanswered)])
        check_not_another_closed(site.settings.month_end.path / str(month), draft.package)
    if not found:
        _freeze(site, tx, draft)
    return found


def preview_close(site: Site, month: Month) -> tuple[Bill, list[str]]:
    """Give the lines that a close would freeze, and all that stands in its way. It takes no lock."""
    check_month(month, site.settings.first_day)
    with site.database.read() as tx:
        bill = bill_of(tx, month)
        if month in months.closes(tx):
            log.info("month.already_closed", month=month)
            return bill, []
        _warn_of(month, _questions(site, tx, bill))
        found = obstacles(tx, bill, site.settings.first_day)
    if not found:
        log.info(
            "close.previewed", month=month, lines=len(bill.lines), amount=_total(bill), message="nothing was stored"
        )
    return bill, found


def _total(bill: Bill) -> str:
    total = total_of(bill.lines)
    return "pending" if total is None else cents(total)


def _questions(site: Site, tx: Transaction, bill: Bill) -> MonthQuestions:
    return MonthQuestions(Inputs(View(tx)), bill, site.settings.first_day, site.settings.doubt)


def _ask(site: Site, tx: Transaction, month: Month, unanswered: MonthQuestions) -> list[QuestionRow]:
    """Store the new questions, so that they can be confirmed, and clear those about the month that no longer arise."""
    for row in questions.of_day(tx, month.last, kinds.OF_A_MONTH):
        if row.id not in {each.id for each in unanswered.open}:
            row.cleared_at = row.cleared_at or site.clock()
    return questions.add(tx, unanswered.unasked, site.clock())


def _waits(rows: list[QuestionRow]) -> Iterator[str]:
    """Say what the job waits for, with only the first few questions of each kind in full."""
    for kind in dict.fromkeys(row.kind for row in rows):
        of_kind = [row for row in rows if row.kind == kind]
        for row in of_kind[:_SHOWN_OF_A_KIND]:
            advice = (
                "" if kind in kinds.DOUBTS else f". If that is as it should be: `gasday confirm {row.id} --reason TEXT`"
            )
            yield f"it waits for an answer to {kind} {row.id}: {row.message}{advice}"
        if len(of_kind) > _SHOWN_OF_A_KIND:
            yield f"it waits for {len(of_kind) - _SHOWN_OF_A_KIND:,} more; see `gasday exceptions --kind {kind}`"


def _warn_of(month: Month, unanswered: MonthQuestions) -> None:
    every: list[QuestionRow | Question] = [*unanswered.open, *unanswered.unasked]
    for question in every:
        log.warning("close.unanswered", month=month, kind=question.kind, message=question.message)


def _freeze(site: Site, tx: Transaction, draft: _Draft) -> None:
    bill = draft.bill
    workings = {flow_month: working.encode() for flow_month, working in bill.workings.items()}
    months.add_close(View(tx, draft.as_of), bill.month, site.clock(), site.actor, bill.lines, workings)
    packages.keep(tx, bill.month, draft.package)
    questions.bring_up_to_date(tx, questions.of_day(tx, bill.month.last, kinds.OF_A_MONTH), [], site.clock())
