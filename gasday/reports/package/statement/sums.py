"""How the rows that a statement lists add up to the sums that its lines use."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from gasday.reports.package.statement.workbook import FINE, MONEY, Column
from gasday.reports.tables import Row

Totals = Mapping[str, Decimal]
"""By the name of the column."""
COLUMNS = (
    Column("flow_month", "Flow month", width=10),
    Column("account", "Account"),
    Column("part", "Part"),
    Column("usage_dt", "Usage (Dt)", FINE, 18),
    Column("negative_csc_dt", "Negative CSC (Dt)", FINE, 16),
    Column("cashout_amount", "Cashout", MONEY, 15),
    Column("adjustment_dt", "Adjustment (Dt)", FINE, 18),
    Column("amount", "Adjustment × rate ($)", FINE, 18),
    Column("sc3_early_dt", "Early class 3 usage and adjustment (Dt)", FINE, 18),
    Column("sc3_late_dt", "Late class 3 usage and adjustment (Dt)", FINE, 18),
)


def sum_rows(subject: str, sheet: str, billed: Totals | None, listed: Totals, whole: Totals) -> Iterator[Row]:
    """Give the parts of the whole. What no row accounts for is another ESCO's days, which are shown only so."""
    parts = {f"{subject}, as billed before": billed} if billed else {}
    parts[f"{subject}, the rows of {sheet}"] = listed
    rest = {name: whole[name] - sum(part[name] for part in parts.values()) for name in whole}
    if any(rest.values()):
        parts[f"{subject}, on days when the account was another ESCO's"] = rest
    used = [name for name in whole if any(part[name] for part in parts.values())]
    for part, totals in (parts | {f"{subject}, total": whole}).items() if used else ():
        yield {"part": part} | {name: totals[name] for name in used}
