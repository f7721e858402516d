"""The prices, rate and weather of each day that an ESCO's cycle reads cover."""

from collections.abc import Iterator
from datetime import date, timedelta

from gasday.reports.package.statement.flow_month import ReadPricing
from gasday.reports.package.statement.workbook import DATE, NUMBER, PRICE, Column
from gasday.reports.tables import Row
from gasday.settlement.inputs import Inputs
from gasday.store.journal import View
from gasday.tariff import calendar, rulebook
from gasday.tariff.numbers import rounded
from gasday.tariff.reconciliation import TRANSPORT_RATES
from gasday.tariff.rulebook import Rules
from gasday.tariff.words import NIAGARA, SOUTH_POINT

COLUMNS = (
    Column("flow_month", "For the reads of", width=10),
    Column("day", "Gas day", DATE),
    Column("niagara_midpoint", "Niagara midpoint ($ per Dt)", PRICE),
    Column("mendon_transport", "Transport to Mendon", PRICE, 14),
    Column("south_point_midpoint", "South Point midpoint ($ per Dt)", PRICE, 16),
    Column("caledonia_transport", "Transport to Caledonia", PRICE, 15),
    Column("price", "Price ($ per Dt)", PRICE),
    Column("rate", "Cashout rate ($ per Dt)", PRICE),
    Column("HDD", "Heating degree days", NUMBER),
    Column("heat_content", "Heat content (Btu per cf)", NUMBER),
    Column("notes", "Notes"),
)
NOTES = ("The days without a rate are here because their prices make up the first rates.",)
_ALL_PLACES = 12


def _first_priced(pricing: ReadPricing, first: date) -> date:
    return first - timedelta(rulebook.rules_on(first, pricing.footing.edition).rolling_days)


def editions(pricing: ReadPricing, first: date) -> list[Rules]:
    """Give the rules of the days that `rate_rows` lists."""
    return rulebook.editions_between(_first_priced(pricing, first), pricing.month.last, pricing.footing.edition)


def rate_rows(pricing: ReadPricing, first: date) -> Iterator[Row]:
    """Give a row for each day from `first` to the month's end, after those of the prices that its rate needs."""
    if (rates := pricing.rates) is None:
        return
    inputs = Inputs(View(pricing.tx, pricing.footing.as_of), pricing.footing.edition)
    for day in calendar.days(_first_priced(pricing, first), pricing.month.last):
        row: dict[str, object] = {"flow_month": str(pricing.month), "day": day}
        observed = {f"{index}_midpoint": rates.market.price(index, "midpoint", day) for index in (NIAGARA, SOUTH_POINT)}
        row |= {name: inputs.rates.value(name, day) for name in TRANSPORT_RATES}
        if (price := rates.prices.get(day)) is not None:
            row["price"] = rounded(price, _ALL_PLACES)
        if day >= first:
            observed["HDD"] = rates.market.hdd(day)
            row |= {"rate": rates.rates.get(day), "heat_content": inputs.rates.value("heat_content", day)}
        found = {name: each for name, each in observed.items() if each}
        carried = [f"{name} is carried from {each.day}" for name, each in found.items() if each.day != day]
        yield row | {name: each.value for name, each in found.items()} | {"notes": "; ".join(carried)}
