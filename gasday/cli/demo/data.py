"""Made-up feeds. No name, rate or price here is the utility's or a pipeline's."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from random import Random
from typing import NamedTuple

from gasday.tariff.calendar import days
from gasday.tariff.numbers import unscaled

LATE_POINT, _DAYS_LATE = "0302", 3
# Prices start this long before the first day. The weather and the cycle reads go further back, for `fit` to learn from.
_LEAD_DAYS, _HISTORY_DAYS = 70, 330
_READ_DAYS = 30
# Weather forecasts go back far enough to have a record, and a week ahead.
_FORECAST_DAYS_BACK, _FORECAST_DAYS_AHEAD = 30, 7
DRIFTING_POOL, _TRUE_HEAT_PERCENT = "ALDER-S", 125
_USUAL_HDD = (40, 38, 30, 18, 8, 2, 0, 0, 4, 14, 24, 35)
_ACCOUNTS = {
    "ALDER-L": "csc_enhanced",
    "ALDER-S": "csc_small",
    "BIRCH-L": "csc_enhanced",
    "BIRCH-S": "csc_small",
    "CEDAR-D": "daily",
    "CEDAR-G": "daily_sc10",
}
_RATES = (
    "factor_of_adjustment=1.0125 tolerance_band=0.10 heat_content=1030 transcanada_variable_fuel=0.04 "
    "empire_variable_fuel=0.02 dti_variable_fuel=0.07 dti_overinjection=5 mendon_transport=0.03 "
    "caledonia_transport=0.02 ftnngss_reservation=45 gss_deliverability_reservation=22 gss_capacity_reservation=0.17 "
    "gss_withdrawal_days=50 dpo_asset_cost=9000 csc_admin_charge=0.0004 transition_cost=40000 "
    "normalized_sales_sc1=19000000 normalized_sales_sc3=11000000 normalized_sales_sc4=300000 "
    "normalized_sales_sc5=7000000 unreleased_capacity=300000 balancing_capacity=15000 upstream_cost=3000000 "
    "upstream_cost_deductions=400000 anr_storage_cost=24000 surcharge_sales=30000000"
)


def csv_file(header: str, rows: Iterable[Iterable[object]]) -> bytes:
    return "".join(f"{line}\n" for line in (header, *(",".join(map(str, row)) for row in rows))).encode()


class _Point(NamedTuple):
    """`base` is in therms a day, and `heat` in therms a degree day."""

    account: str
    base: int
    heat: int


class MadeUp:
    """The inputs of a span of days, the same on every run. `reads` is in therms, by day and point."""

    def __init__(self, first: date, last: date) -> None:
        self._first, self._last, self._random = first, last, Random(1)
        draw = self._random.randint
        self._lead = first - timedelta(_LEAD_DAYS)
        self._start = first - timedelta(_HISTORY_DAYS)
        self._hdd = {day: max(0, _USUAL_HDD[day.month - 1] + draw(-7, 7)) for day in days(self._start, last)}
        self.points: dict[str, _Point] = {}
        for number, (account, service) in enumerate(_ACCOUNTS.items(), 1):
            is_small = service == "csc_small"
            for each in range(1, 21 if is_small else 4):
                base = draw(8, 20) if is_small else draw(400, 1200)
                self.points[f"0{number}{each:02}"] = _Point(account, base, heat=base // 8 if is_small else base // 15)
        metered = [name for name, point in self.points.items() if _ACCOUNTS[point.account] != "csc_small"]
        self.reads = {day: {name: self._used(name, [day]) for name in metered} for day in days(first, last)}
        # More than any estimate could foresee, so that this read always makes a revision.
        self.late_day = last - timedelta(_DAYS_LATE)
        self.reads[self.late_day][LATE_POINT] *= 2

    def _etu(self, name: str, span: Iterable[date], heat_percent: int = 100) -> int:
        point = self.points[name]
        return sum(100 * point.base + heat_percent * point.heat * self._hdd[day] for day in span) // 100

    def _used(self, name: str, span: Iterable[date]) -> int:
        heat_percent = _TRUE_HEAT_PERCENT if self.points[name].account == DRIFTING_POOL else 100
        return self._etu(name, span, heat_percent) * self._random.randint(92, 108) // 100

    def feeds(self) -> dict[str, bytes]:
        """Give a file of each feed but the daily reads."""
        accounts = (
            (name, f"{name.partition('-')[0].title()} Demo Gas", service, f"DEMO-{number}" if "csc" in service else "")
            for number, (name, service) in enumerate(_ACCOUNTS.items(), 1)
        )
        point_header = (
            "service_point,account,from_day,service_class,annual_therms,design_day_dt,base_therms,heat_therms"
        )
        storage = (
            (name, self._first - timedelta(1), 40000, 90000) for name, kind in _ACCOUNTS.items() if "csc" in kind
        )
        return {
            "accounts": csv_file("account,esco,service,dti_contract", accounts),
            "service_points": csv_file(f"{point_header},sc3_since", self._point_rows()),
            "rates": csv_file(
                "name,value,from_day,source", ((*each.split("="), self._start, "made up") for each in _RATES.split())
            ),
            "weather": csv_file("gas_day,hdd", self._hdd.items()),
            "weather_forecast": csv_file("gas_day,hdd", self._weather_forecasts()),
            "prices": csv_file("index,first_day,low,midpoint", self._prices()),
            "nominations": csv_file("account,gas_day,pipeline,quantity", self._nominations()),
            "cycle_reads": csv_file("service_point,first_day,last_day,quantity,unit", self._cycle_reads()),
            "storage": csv_file("account,gas_day,balance_dt,capacity_dt", storage),
        }

    def _point_rows(self) -> Iterator[tuple[object, ...]]:
        for name, (account, base, heat) in self.points.items():
            service_class = {"csc_small": 5, "daily_sc10": 10}.get(_ACCOUNTS[account], 3)
            since = ""
            if service_class == 3:
                since = "1994-05-01" if name.endswith("1") else "2005-04-01"
            design_day = Decimal(base + heat * 75) / 10
            yield name, account, self._start, service_class, base * 365 + heat * 6500, design_day, base, heat, since

    def _weather_forecasts(self) -> Iterator[tuple[object, ...]]:
        for day in days(self._last - timedelta(_FORECAST_DAYS_BACK), self._last + timedelta(_FORECAST_DAYS_AHEAD)):
            yield day, max(0, self._hdd.get(day, _USUAL_HDD[day.month - 1]) + self._random.randint(-3, 3))

    def _prices(self) -> Iterator[tuple[object, ...]]:
        for day in days(self._lead, self._last):
            for index in ("dawn", "niagara", "south_point"):
                low = 2400 + 20 * self._hdd[day] + self._random.randint(0, 400)
                yield index, day, unscaled(low, 3), unscaled(low + 90, 3)

    def _nominations(self) -> Iterator[tuple[object, ...]]:
        for day in days(self._first, self._last):
            for account, service in _ACCOUNTS.items():
                pool = [name for name, point in self.points.items() if point.account == account]
                expected = sum(self._etu(name, [day]) for name in pool) // 10
                # Now and then, and on the last day, a pool is sent more Empire gas than it uses.
                is_long = self._random.randint(1, 9) == 1 or (day, account) == (self._last, "ALDER-L")
                is_cashed_out = is_long and "csc" in service and day != self.late_day
                share = 120 if is_cashed_out else self._random.randint(55, 80)
                yield account, day, "empire", expected * share // 100
                yield account, day, "dti", max(0, expected * (self._random.randint(90, 108) - share) // 100)

    def _cycle_reads(self) -> Iterator[tuple[object, ...]]:
        for number, name in enumerate(sorted(self.points.keys() - self.reads[self._first].keys())):
            end = self._start + timedelta(_READ_DAYS + number % 28)
            while end <= self._last:
                start = end - timedelta(_READ_DAYS - 1)
                yield name, start, end, self._used(name, days(start, end)), "therm"
                end += timedelta(_READ_DAYS)
