"""The dashboard's table of each small pool's drift."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import NamedTuple

from gasday.settlement.fitting.drift import Drift, pool_drifts
from gasday.settlement.inputs import Inputs
from gasday.store import cycle_reads, journal
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month, months

MARKED_BEYOND = Decimal("0.1")
_MONTHS = 12
_FEEDS = ("accounts", "service_points", "cycle_reads")


class DriftTable(NamedTuple):
    """Each pool's drift by month, as of an entry of the journal."""

    as_of: int
    made_at: datetime
    months: list[Month]
    pools: dict[str, dict[Month, Drift]]

    @property
    def is_sampled(self) -> bool:
        return any(drift.sampled for by_month in self.pools.values() for drift in by_month.values())

    def is_current(self, tx: Transaction, now: datetime) -> bool:
        """Whether it may still be shown. Corrected weather waits for midnight UTC, which is after the deadline."""
        is_of_today = self.made_at.astimezone(UTC).date() == now.astimezone(UTC).date()
        return is_of_today and journal.first_change(tx, self.as_of, _FEEDS, date.min, date.max) is None


def drift_table(tx: Transaction, now: datetime) -> DriftTable:
    """Work out the twelve months up to the latest with cycle reads. That takes seconds at a utility's size."""
    view, booked = View(tx), cycle_reads.months_booked(tx)
    last = Month.of(date.fromordinal(booked[-1]) if booked else now)
    drifts = pool_drifts(Inputs(view), last.plus(1 - _MONTHS), last)
    pools: dict[str, dict[Month, Drift]] = {}
    for drift in drifts:
        pools.setdefault(drift.account, {})[drift.month] = drift
    first = min((drift.month for drift in drifts), default=last)
    return DriftTable(view.as_of, now, list(months(first, last)), pools)
