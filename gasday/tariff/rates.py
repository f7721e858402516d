"""The rates that the leaves call for. They give formulas and no values, so none has a default."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

CHARGES = ("balancing_csc", "balancing_daily", "balancing_daily_sc10", "transition_cost", "transition_surcharge")
_BY_UNIT = {
    "ratio": "factor_of_adjustment tolerance_band",
    "Btu per cf": "heat_content",
    "$ per Dt": "transcanada_variable_fuel empire_variable_fuel dti_variable_fuel dti_overinjection "
    "mendon_transport caledonia_transport",
    "$ per Dt, annualized": "ftnngss_reservation gss_deliverability_reservation gss_capacity_reservation",
    "days": "gss_withdrawal_days",
    "$": "dpo_asset_cost transition_cost upstream_cost upstream_cost_deductions anr_storage_cost",
    "therms": "normalized_sales_sc1 normalized_sales_sc3 normalized_sales_sc4 normalized_sales_sc5 surcharge_sales",
    "Dt a day": "unreleased_capacity balancing_capacity",
    "$ per therm": " ".join(["csc_admin_charge", *(f"filed_{charge}" for charge in CHARGES)]),
}
RATE_UNITS = {name: unit for unit, names in _BY_UNIT.items() for name in names.split()}


class Rate(NamedTuple):
    """One dated value, and the import and line that gave it."""

    name: str
    from_day: date
    to_day: date | None
    value: Decimal
    source: str | None
    import_id: int
    line: int


class RateBook:
    """A rate holds until its `to_day` or its next row, whichever comes first."""

    def __init__(self, rates: Iterable[Rate]) -> None:
        self._newest_first: dict[str, list[Rate]] = {}
        for rate in sorted(rates, key=lambda rate: rate.from_day, reverse=True):
            self._newest_first.setdefault(rate.name, []).append(rate)

    def on(self, name: str, day: date) -> Rate | None:
        for rate in self.history(name):
            if rate.from_day <= day:
                return rate if rate.to_day is None or day <= rate.to_day else None
        return None

    def value(self, name: str, day: date) -> Decimal | None:
        rate = self.on(name, day)
        return rate.value if rate else None

    def history(self, name: str) -> list[Rate]:
        """Newest first."""
        return self._newest_first.get(name, [])
