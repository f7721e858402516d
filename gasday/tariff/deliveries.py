"""What each account delivered on a day, and what is assumed when nominations are missing."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.tariff.calendar import DAY
from gasday.tariff.words import CYCLES, DTI, DTI_CSC, EMPIRE

REPEATS_DAYS = 7
# When rows are missing, DTI's two meters count as one pipeline.
CARRIERS = {EMPIRE: (EMPIRE,), DTI: (DTI, DTI_CSC)}


class Nomination(NamedTuple):
    gas_day: date
    account: str
    pipeline: str
    contract: str
    cycle: str
    quantity: Decimal
    unit: str
    import_id: int
    line: int


@dataclass
class Deliveries:
    """A day's nominations, and notes of what was assumed, by account. With `held`, there is nothing to go on."""

    rows: dict[str, list[Nomination]] = field(default_factory=dict)
    assumed: dict[str, list[str]] = field(default_factory=dict)
    held: bool = False


def latest_cycles(rows: Iterable[Nomination]) -> list[Nomination]:
    """Keep the latest cycle of each account, pipeline and contract."""
    ordered = sorted(rows, key=lambda row: (row.account, row.pipeline, row.contract, CYCLES.index(row.cycle)))
    return list({(row.account, row.pipeline, row.contract): row for row in ordered}.values())


def deliveries(
    day: date, today: Sequence[Nomination], before: Mapping[str, Sequence[Nomination]], ended: Collection[str] = ()
) -> Deliveries:
    """Give the rows that count. Nothing is assumed for an account that has `ended`.

    `before` holds, for each carrier that has had rows, those of its latest earlier day.
    """
    recent = {carrier for carrier, rows in before.items() if (day - rows[0].gas_day).days <= REPEATS_DAYS}
    if not today and not recent:
        return Deliveries(held=True)
    result, counted = Deliveries(), list(today)
    for carrier, rows in before.items():
        if any(row.pipeline in CARRIERS[carrier] for row in today):
            continue
        live = [row for row in rows if row.account not in ended]
        if carrier in recent:
            counted += live
            note = f"{carrier} sent no nominations, so those of {rows[0].gas_day} are assumed again"
        else:
            note = f"{carrier} has sent no nominations since {rows[0].gas_day}, so zero is assumed"
        for account in {row.account for row in live}:
            result.assumed.setdefault(account, []).append(note)
    for row in latest_cycles(counted):
        result.rows.setdefault(row.account, []).append(row)
    yesterday = {row.account for rows in before.values() for row in rows if row.gas_day == day - DAY}
    for account in yesterday.difference(result.rows, ended):
        result.assumed.setdefault(account, []).append("it had nominations the day before and has none: zero is assumed")
    return result
