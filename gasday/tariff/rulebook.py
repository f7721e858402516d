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
from gasday.tariff.terms import Term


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
    day_formulas: Mapping[str, services.DayFormula]
    cash_out: Callable[[Term, services.GasDay], Cashout]
    oldest_restatable: Callable[[date], date]

    day_price: Callable[[Decimal, Decimal, Decimal, Decimal], Fraction]
    rolling_days: int
    cashout_rate: Callable[[Sequence[Fraction]], Decimal]

    charges: tuple[charges.Charge, ...]
    month_items: Callable[[billing.AccountMonth, Sequence[billing.Priced]], list[billing.Item]]

    def cite(self, authority: str) -> str:
        """Write a step's authority in full, as in "leaf 127.42 §7, revision 3" or "Reading 4"."""
        if is_reading(authority):
            return authority
        number, _, _ = authority.partition(" ")
        revisions = {leaf.number: leaf.revision for leaf in self.leaves}
        return f"leaf {authority}, revision {revisions[number]}"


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
    day_price=reconciliation.day_price,
    rolling_days=reconciliation.ROLLING_DAYS,
    cashout_rate=reconciliation.cashout_rate,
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
