"""The weather and the rolling cashout rate of each day that a month's cycle reads cover."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from gasday.settlement.inputs import Inputs, Market
from gasday.store.journal import View
from gasday.tariff import reconciliation
from gasday.tariff.calendar import days
from gasday.tariff.reconciliation import ROLLING_DAYS, RunningSums
from gasday.tariff.words import NIAGARA, SOUTH_POINT


class DailyRates:
    def __init__(self, inputs: Inputs, etu: View, first: date, last: date) -> None:
        self._first, start = first, first - timedelta(ROLLING_DAYS)
        self.market = Market(inputs.view, start, last, weather=etu)
        self._unpriced: dict[date, str] = {}
        self.prices = {day: self._price(inputs, day) for day in days(start, last - timedelta(1))}
        prices = list(self.prices.values())
        self.hdds = {day: found.value if (found := self.market.hdd(day)) else None for day in days(first, last)}
        self.rates: dict[date, Decimal | None] = {}
        for at, day in enumerate(self.hdds):
            window = [price for price in prices[at : at + ROLLING_DAYS] if price is not None]
            self.rates[day] = reconciliation.cashout_rate(window) if len(window) == ROLLING_DAYS else None
        self.sums = RunningSums(first.toordinal(), list(self.hdds.values()), list(self.rates.values()))

    def _price(self, inputs: Inputs, day: date) -> Fraction | None:
        niagara, south_point = (self.market.price(index, "midpoint", day) for index in (NIAGARA, SOUTH_POINT))
        parts = {
            "niagara midpoint": niagara.value if niagara else None,
            "mendon_transport": inputs.rates.value("mendon_transport", day),
            "south_point midpoint": south_point.value if south_point else None,
            "caledonia_transport": inputs.rates.value("caledonia_transport", day),
        }
        known = [value for value in parts.values() if value is not None]
        if len(known) == len(parts):
            return reconciliation.day_price(*known)
        self._unpriced[day] = " or ".join(name for name, value in parts.items() if value is None)
        return None

    def no_weather(self, first: int, last: int) -> str:
        absent = [day for day, hdd in self.hdds.items() if hdd is None and first <= day.toordinal() <= last]
        return f"there is no weather for {_span(absent)}"

    def no_price(self, first: int, last: int) -> str:
        absent = [day for day in self._unpriced if first - ROLLING_DAYS <= day.toordinal() < last]
        return f"the rolling price has no {self._unpriced[absent[0]]} for {_span(absent)}"


def _span(absent: list[date]) -> str:
    return str(absent[0]) if len(absent) == 1 else f"{len(absent)} days from {absent[0]} to {absent[-1]}"
