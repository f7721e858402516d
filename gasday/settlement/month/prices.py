"""The weather and the rolling cashout rate of each day that a month's cycle reads cover."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from gasday.settlement.inputs import Inputs
from gasday.store.journal import View
from gasday.tariff import rulebook
from gasday.tariff.calendar import DAY, days
from gasday.tariff.words import NIAGARA, SOUTH_POINT


class DailyRates:
    """Each day's price, rate and HDD, or None where it has none. The weather is taken from the view `etu`."""

    def __init__(self, inputs: Inputs, etu: View, first: date, last: date) -> None:
        self._inputs = inputs
        start = min(self._window(day)[0] for day in days(first, last))
        self.editions = rulebook.editions_between(start, last, inputs.edition)
        self.market = inputs.market(start, last, weather=etu)
        self._unpriced: dict[date, str] = {}
        self.prices = {day: self._price(day) for day in days(start, last - DAY)}
        self.rates = {day: self._rate(day) for day in days(first, last)}
        self.hdds = self.market.hdds(first, last)
        self.sums = self.market.running_sums(first, last, list(self.rates.values()))

    def _window(self, day: date) -> list[date]:
        """Give the days whose prices make up this day's rate."""
        return list(days(day - timedelta(self._inputs.rules_on(day).rolling_days), day - DAY))

    def _price(self, day: date) -> Fraction | None:
        niagara, south_point = (self.market.price(index, "midpoint", day) for index in (NIAGARA, SOUTH_POINT))
        parts = {
            "niagara midpoint": niagara.value if niagara else None,
            "mendon_transport": self._inputs.rates.value("mendon_transport", day),
            "south_point midpoint": south_point.value if south_point else None,
            "caledonia_transport": self._inputs.rates.value("caledonia_transport", day),
        }
        known = [value for value in parts.values() if value is not None]
        if len(known) == len(parts):
            return self._inputs.rules_on(day).day_price.apply(*known)
        self._unpriced[day] = " or ".join(name for name, value in parts.items() if value is None)
        return None

    def _rate(self, day: date) -> Decimal | None:
        window = [self.prices[earlier] for earlier in self._window(day)]
        known = [price for price in window if price is not None]
        return self._inputs.rules_on(day).cashout_rate.apply(known) if len(known) == len(window) else None

    def lack_of_weather(self, first: int, last: int) -> str:
        """Say which of these days, given as ordinals, have no weather."""
        absent = [day for day, hdd in self.hdds.items() if hdd is None and first <= day.toordinal() <= last]
        return f"there is no weather for {_span(absent)}"

    def lack_of_prices(self, first: int, last: int) -> str:
        """Say which prices the rates of these days lack."""
        used = {earlier for day in range(first, last + 1) for earlier in self._window(date.fromordinal(day))}
        absent = [day for day in self._unpriced if day in used]
        return f"the rolling price has no {self._unpriced[absent[0]]} for {_span(absent)}"


def _span(absent: list[date]) -> str:
    return str(absent[0]) if len(absent) == 1 else f"{len(absent)} days from {absent[0]} to {absent[-1]}"
