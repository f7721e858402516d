"""DTI's allocations against what we reported."""

from collections.abc import Iterator
from datetime import date

from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.store import feed_rows, outbox
from gasday.store.questions import Question
from gasday.tariff.numbers import plain


def allocation_questions(inputs: Inputs, day: date) -> Iterator[Question]:
    """Give a question for each account whose allocation is not the figure that we last reported."""
    if not (allocated := feed_rows.current(inputs.view, "allocations", day, day)):
        return
    report = outbox.latest_report(inputs.tx, day)
    sent = {row.account: row.reported_csc_dt for row in outbox.rows_of(report)} if report else {}
    for allocation in allocated.values():
        account, quantity = allocation["account"], allocation["quantity"]
        if account in inputs.accounts and quantity != (ours := sent.get(account)):
            said = "no figure" if ours is None or report is None else f"{plain(ours)} Dt in revision {report.revision}"
            message = f"DTI allocated {plain(quantity)} Dt to {account}, and we reported {said}"
            yield Question(kinds.ALLOCATION, f"{account}\t{plain(quantity)}\t{ours}", message, day, account)
