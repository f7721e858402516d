"""An explanation of a day or a month, as text."""

from datetime import date

from gasday.errors import GasdayError, UsageError, nearest
from gasday.reports.audience import audience_named
from gasday.reports.explain.explanation import Explanation
from gasday.settlement.inputs import Inputs
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month


def explanation(
    tx: Transaction, period: date | Month, account: str, version: int | None, all_points: bool, esco: str | None = None
) -> str:
    """Explain an account's day or month. With `all_points`, every point or cycle read is listed, however many.

    With `esco`, the text and any error are safe to send to that ESCO.
    """
    out = Explanation(tx, audience_named(tx, esco))
    accounts = {name: each for name, each in Inputs(View(tx)).accounts.items() if name in out.audience.accounts}
    if version and isinstance(period, Month):
        raise UsageError("--version applies to a day; a month shows the version of each of its days")
    if account not in accounts:
        raise GasdayError(f"there is no account {account!r}{nearest(account, accounts)}")
    if isinstance(period, Month):
        from gasday.reports.explain.month import explain_month

        explain_month(out, tx, period, accounts[account], all_points)
    else:
        from gasday.reports.explain.day import explain_day

        explain_day(out, tx, period, account, version, all_points)
    return "".join(f"{line.rstrip()}\n" for line in out.lines)
