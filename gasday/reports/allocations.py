"""DTI's allocations against what we reported."""

from collections.abc import Iterator
from datetime import date

from gasday.reports import dti
from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.store import keyed, outbox
from gasday.store.exceptions import Concern
from gasday.tariff.numbers import plain


def concerns(inputs: Inputs, day: date) -> Iterator[Concern]:
    if not (allocated := keyed.current(inputs.view, "allocations", (day, day))):
        return
    report = outbox.latest_report(inputs.tx, day)
    sent = {row.account: row.reported_csc_dt for row in dti.rows_of(report)} if report else {}
    for (_, account), ((quantity,), *_) in allocated.items():
        if account in inputs.accounts and quantity != (ours := sent.get(account)):
            said = "no figure" if ours is None or report is None else f"{plain(ours)} Dt in revision {report.revision}"
            message = f"DTI allocated {plain(quantity)} Dt to {account}, and we reported {said}"
            yield Concern(kinds.ALLOCATION, f"{account}\t{plain(quantity)}\t{ours}", message, day, account)
