"""Which rules are in force on a day.

A revised leaf, Reading or method is a new edition at the end of `EDITIONS`. No edition, and no formula that one
names, is ever changed: the days that were settled under it must always come out the same.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from gasday.tariff import billing, calendar, charges, csc, deliveries, market, reconciliation, services
from gasday.tariff.cashout import Cashout
from gasday.tariff.citations import Leaf, is_reading
from gasday.tariff.formulas import WordedFormula
from gasday.tariff.numbers import plain, rounded
from gasday.tariff.terms import Term, constant, given
from gasday.tariff.units import THERMS_PER_DT

# A formula rounds its result, so its weights are found from a point so large that the rounding cannot show.
_WEIGHT_PLACES = 24
_VAST = 10**_WEIGHT_PLACES


@dataclass(frozen=True)
class Rules:
    """One edition of the law, whole. A month's charges and lines follow the rules of its first day."""

    edition: int
    from_day: date
    leaves: tuple[Leaf, ...]
    daily_rates: Mapping[str, str]
    """The unit of each rate that a day's formulas read."""

    weather_carries_days: int
    price_carries_days: int
    deliveries: Callable[..., deliveries.Deliveries]
    etu: Callable[[Term, Term, Term | None], Term]
    """It must be linear in the base and the heat, since pools and cycle reads are worked out from sums of them."""
    day_formulas: Mapping[str, services.DayFormula]
    cash_out: Callable[[Term, services.GasDay], Cashout]
    oldest_restatable: Callable[[date], date]

    day_price: WordedFormula[Callable[[Decimal, Decimal, Decimal, Decimal], Fraction]]
    rolling_days: int
    cashout_rate: WordedFormula[Callable[[Sequence[Fraction]], Decimal]]

    charges: tuple[charges.Charge, ...]
    month_items: Callable[[billing.AccountMonth, Sequence[billing.ChargeAtRate]], list[billing.Item]]

    def __post_init__(self) -> None:
        for charge in self.charges:
            self.cite(charge.leaf)

    def cite(self, authority: str) -> str:
        """Write a step's authority in full, as in "leaf 127.42 §7, revision 3" or "Reading 4"."""
        if is_reading(authority):
            return authority
        number, _, _ = authority.partition(" ")
        revisions = {leaf.number: leaf.revision for leaf in self.leaves}
        if number not in revisions:
            raise LookupError(f"edition {self.edition} cites leaf {number}, which is not among its `leaves`")
        return f"leaf {authority}, revision {revisions[number]}"

    def etu_weights(self, hdd: Decimal | None) -> tuple[Decimal, Decimal | None]:
        """Give the therms of ETU in a day for each therm of a point's base, and for each of its heat."""

        def therms(base: int, heat: int) -> Decimal:
            dt = self.etu(constant(base), constant(heat), None if hdd is None else given("HDD", hdd)).value
            return Decimal(plain(rounded(dt * THERMS_PER_DT / _VAST, _WEIGHT_PLACES)))

        return therms(_VAST, 0), None if hdd is None else therms(0, _VAST)


FIRST = Rules(
    edition=1,
    from_day=date.min,
    leaves=(
        Leaf("127.36", revision=2, effective=date(2006, 8, 1)),
        Leaf("127.38", revision=9, effective=date(2017, 10, 1)),
        Leaf("127.42", revision=3, effective=date(2006, 8, 1)),
        Leaf("127.43.4", revision=0, effective=date(2017, 6, 1)),
        Leaf("130.3", revision=1, effective=date(2004, 7, 1)),
    ),
    daily_rates={
        "factor_of_adjustment": "ratio",
        "tolerance_band": "ratio",
        "heat_content": "Btu per cf",
        "transcanada_variable_fuel": "$ per Dt",
        "empire_variable_fuel": "$ per Dt",
        "dti_variable_fuel": "$ per Dt",
        "dti_overinjection": "$ per Dt",
        "mendon_transport": "$ per Dt",
        "caledonia_transport": "$ per Dt",
    },
    weather_carries_days=market.WEATHER_CARRIES_DAYS,
    price_carries_days=market.PRICE_CARRIES_DAYS,
    deliveries=deliveries.deliveries,
    etu=csc.etu,
    day_formulas=services.DAY_FORMULAS,
    cash_out=services.cash_out,
    oldest_restatable=calendar.oldest_restatable,
    day_price=reconciliation.DAY_PRICE,
    rolling_days=reconciliation.ROLLING_DAYS,
    cashout_rate=reconciliation.CASHOUT_RATE,
    charges=charges.FIRST_CHARGES,
    month_items=billing.month_items,
)

EDITIONS = [FIRST]


def newest_edition() -> int:
    return EDITIONS[-1].edition


def rules_on(day: date, through_edition: int | None = None) -> Rules:
    """Give the rules in force on a day. With `through_edition`, later editions are left out."""
    known = [rules for rules in EDITIONS if through_edition is None or rules.edition <= through_edition]
    return [rules for rules in known if rules.from_day <= day][-1]


def editions_between(first: date, last: date, through_edition: int | None = None) -> list[Rules]:
    """Give the rules in force on any of these days, in order."""
    starts = [first, *sorted(rules.from_day for rules in EDITIONS if first < rules.from_day <= last)]
    return list({rules.edition: rules for rules in (rules_on(day, through_edition) for day in starts)}.values())


def longest_carry() -> int:
    """Give the most days for which any edition lets a price or the weather stand in for a missing one."""
    return max(max(rules.price_carries_days, rules.weather_carries_days) for rules in EDITIONS)
