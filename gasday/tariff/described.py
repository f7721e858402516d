"""The reconciliation's formulas in words, as an edition of the rules has them."""

from collections.abc import Callable, Iterable, Iterator

from gasday.tariff import citations
from gasday.tariff.billing import RECONCILIATION_LEAF
from gasday.tariff.formulas import Described
from gasday.tariff.rulebook import Rules
from gasday.tariff.terms import given


def of_daily_rates(rules: Rules) -> list[Described]:
    price, rate = rules.day_price, rules.cashout_rate
    return [
        Described("price", price.words, f"{rules.cite(RECONCILIATION_LEAF)}; {price.reading}"),
        Described("rate", rate.words.format(days=rules.rolling_days), rate.reading),
        Described("HDD", "max(0, 65 − the day's mean °F)", citations.ETU_IS_LINEAR),
    ]


def of_cycle_reads(rules: Rules) -> list[Described]:
    leaf, spread = rules.cite(RECONCILIATION_LEAF), citations.READS_ARE_SPREAD_BY_ETU
    etu = rules.etu(given("base_therms", 1), given("heat_therms", 1), given("HDD", 1)).steps[-1]
    return [
        Described("a day's ETU", etu.formula, rules.cite(etu.leaf)),
        Described("etu_dt", "Σ a day's ETU, from first_day to last_day", citations.ETU_IS_LINEAR),
        Described("share_dt", "the read in Dt × etu_dt / the ETU of all of the read's days", spread),
        Described("adjustment_dt", "share_dt − etu_dt", leaf),
        Described("amount", "adjustment_dt × Σ (a day's ETU × rate) / etu_dt", f"{leaf}; {spread}"),
        Described("amount, if etu_dt is 0", "adjustment_dt × the mean rate of its days", spread),
    ]


def with_revisions(describe: Callable[[Rules], list[Described]], editions: Iterable[Rules]) -> Iterator[Described]:
    """Give the first edition's formulas, then each that a later one changes, with the day from which it does."""
    before: list[Described] = []
    for rules in editions:
        for each in (now := describe(rules)):
            if not before:
                yield each
            elif each not in before:
                yield each._replace(figure=f"{each.figure}, from {rules.from_day}")
        before = now
