"""What a gas day and a month come to."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.tariff.calendar import Month


class Pending(NamedTuple):
    """Stands in for a figure that cannot be worked out yet."""

    because: str


class Figures(NamedTuple):
    """An account's gas day. `lacks` says what holds it, or what its cashout waits for."""

    gas_day: date
    esco: str
    account: str
    service: str
    basis: str
    usage_dt: Decimal | None = None
    adjusted_usage_dt: Decimal | None = None
    empire_dt: Decimal | None = None
    dti_dt: Decimal | None = None
    csc_meter_dt: Decimal | None = None
    raw_csc_dt: Decimal | None = None
    negative_csc_dt: Decimal | None = None
    reported_csc_dt: Decimal | None = None
    cashout_option: str | None = None
    cashout_amount: Decimal | None = None
    imbalance_dt: Decimal | None = None
    outside_band_dt: Decimal | None = None
    sc3_early_dt: Decimal | None = None
    sc3_late_dt: Decimal | None = None
    sc3_undated_dt: Decimal | None = None
    lacks: str = ""

    @property
    def delivered_dt(self) -> Decimal:
        """The gas on all pipelines. It means nothing while the account is held."""
        return sum(filter(None, (self.empire_dt, self.dti_dt, self.csc_meter_dt)), Decimal(0))

    @property
    def pending(self) -> bool:
        """Whether its cashout waits for a price or a rate."""
        return bool(self.negative_csc_dt) and self.cashout_amount is None


class Line(NamedTuple):
    """A line of a month's bill. A quantity or amount that is pending is None."""

    month: Month
    flow_month: Month
    esco: str
    account: str
    item: str
    quantity: Decimal | None
    unit: str
    rate: Decimal | None
    amount: Decimal | None
