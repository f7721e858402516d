"""The monthly per-therm rates: leaves 127.36, 127.42 §9, 127.43.4 and 130.3."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gasday.tariff import citations
from gasday.tariff.points import EARLY, LATE, UNDATED, Cohort, Sums, quantity
from gasday.tariff.terms import Term, given, total
from gasday.tariff.words import CSC_ENHANCED, CSC_SMALL, DAILY, DAILY_SC10, SERVICES

PLACES = 6
Rates = Mapping[str, Term]
Counted = Callable[[Cohort, str], bool]


class UndefinedError(Exception):
    """The points or a divisor leave the charge without a value."""


class Pool(NamedTuple):
    """A cohort on one day, with the service of its account."""

    cohort: Cohort
    service: str
    sums: Sums


@dataclass(frozen=True)
class Points:
    """The pools of the month's first day, and of its last, which stand in when the first has no throughput."""

    first_day: list[Pool]
    last_day: list[Pool]

    def with_throughput(self, counted: Counted) -> list[Pool]:
        """Give the pools that a formula counts."""
        first = [pool for pool in self.first_day if counted(pool.cohort, pool.service)]
        if any(pool.sums.annual_therms for pool in first):
            return first
        return [pool for pool in self.last_day if counted(pool.cohort, pool.service)]


def _t_annual(pools: list[Pool]) -> Term:
    return given("Σ annual_therms", quantity(sum(pool.sums.annual_therms for pool in pools)))


def _design_day(pools: list[Pool], label: str = "") -> Term:
    for pool in pools:
        if blank := pool.sums.without_design_day:
            whose = f"class {pool.cohort.service_class} point(s) of {pool.cohort.account}"
            raise UndefinedError(f"design_day_dt is blank for {blank} {whose}")
    return given(f"Σ design_day_dt{label}", quantity(sum(pool.sums.design_day_dt for pool in pools)))


def _divisor(term: Term) -> Term:
    if term.value <= 0:
        raise UndefinedError(f"its divisor {term.formula} is {'negative' if term.value else 'zero'}")
    return term


def _daily_balancing(rates: Rates, pools: list[Pool], design_class: int, leaf: str) -> dict[str, Term]:
    design = [pool for pool in pools if pool.cohort.service_class == design_class]
    t_dday = _design_day(design).named("T_DDAY", leaf)
    k = (t_dday * rates["tolerance_band"] / _divisor(_t_annual(pools).named("T_ANNUAL", leaf))).named("K", leaf)
    return {
        "ftnngss": k * rates["ftnngss_reservation"],
        "gss_deliverability": k * rates["gss_deliverability_reservation"],
        "gss_capacity": k * rates["gss_withdrawal_days"] * rates["gss_capacity_reservation"],
    }


def _balancing_daily(rates: Rates, points: Points, leaf: str) -> dict[str, Term]:
    pools = points.with_throughput(lambda cohort, service: service == DAILY and cohort.service_class in (3, 7))
    return _daily_balancing(rates, pools, 3, leaf)


def _balancing_daily_sc10(rates: Rates, points: Points, leaf: str) -> dict[str, Term]:
    pools = points.with_throughput(lambda cohort, service: service == DAILY_SC10 and cohort.service_class == 10)
    return _daily_balancing(rates, pools, 10, leaf)


def _in_dpo_divisor(cohort: Cohort, service: str) -> bool:
    return (
        (service == CSC_ENHANCED and cohort.service_class in (3, 7))
        or cohort.service_class == 5
        or (cohort.service_class == 7 and not cohort.large)
    )


def _balancing_csc(rates: Rates, points: Points, leaf: str) -> dict[str, Term]:
    t_annual = _t_annual(points.with_throughput(_in_dpo_divisor)).named("T_ANNUAL", leaf)
    return {"asset": rates["dpo_asset_cost"] / _divisor(t_annual), "admin": rates["csc_admin_charge"]}


_WHOLE = ""
"""The name of the one part of a charge that has no parts."""
_SALES = tuple(f"normalized_sales_sc{service_class}" for service_class in (1, 3, 4, 5))


def _transition_cost(rates: Rates, _: Points, leaf: str) -> dict[str, Term]:
    sales = total(rates[name] for name in _SALES).named("normalized_sales", leaf)
    return {_WHOLE: rates["transition_cost"] / _divisor(sales)}


def _tcap(pools: list[Pool]) -> Term:
    for pool in pools:
        if pool.cohort.converted and pool.cohort.sc3_group == UNDATED:
            raise UndefinedError(f"sc3_since is blank for {pool.sums.points} point(s) of {pool.cohort.account}")
    converted = [pool for pool in pools if pool.cohort.converted and pool.cohort.sc3_group == LATE]
    new_load = given("Σ new_load_dt of converts", quantity(sum(pool.sums.new_load_dt for pool in converted)))
    class_5 = [pool for pool in pools if pool.cohort.service_class == 5]
    return _design_day(converted, " of converts") - new_load + _design_day(class_5, " of class 5")


def _transition_surcharge(rates: Rates, points: Points, leaf: str) -> dict[str, Term]:
    tcap = _tcap(points.with_throughput(lambda *_: True)).named("tcap", leaf)
    ucap = (rates["unreleased_capacity"] - rates["balancing_capacity"]).named("ucap", leaf)
    cost = (tcap / _divisor(ucap) * (rates["upstream_cost"] - rates["upstream_cost_deductions"])).named("$cap", leaf)
    sales = _divisor(rates["surcharge_sales"])
    return {"capacity": cost / sales, "anr": rates["anr_storage_cost"] / sales}


class Formula(NamedTuple):
    """How a charge is computed. `needs` are the rates that `parts` reads."""

    leaf: str
    needs: tuple[str, ...]
    parts: Callable[[Rates, Points, str], dict[str, Term]]


@dataclass(frozen=True)
class Charge:
    """A per-therm charge: its rates and formula, who pays it, and its line on the bill."""

    name: str
    leaf: str
    rates: Mapping[str, str]
    """The unit of each rate that `parts` reads."""
    parts: Callable[[Rates, Points, str], dict[str, Term]]
    item: str
    title: str
    services: tuple[str, ...] = SERVICES
    """The services whose accounts pay it."""
    sc3_group: str | None = None
    """If given, only the class 3 points of that group pay it."""
    is_optional: bool = False
    """If so, it is billed from the first month that begins with its first rate, or its filed rate, in force."""
    readings: Mapping[str, str] = field(default_factory=dict)
    """The parts whose formula is a Reading of ours, and not the leaf's."""

    @property
    def filed_rate(self) -> str:
        """The name of the rate that replaces the computed one."""
        return f"filed_{self.name}"

    def compute(self, rates: Rates, points: Points) -> tuple[Term, dict[str, Term]]:
        """Give the charge and its named parts. Each part is rounded, and the charge is their sum."""
        exact = self.parts(rates, points, self.leaf)
        if _WHOLE in exact:
            return exact[_WHOLE].named(self.name, self.leaf, PLACES), {}
        parts = {name: term.named(name, self.readings.get(name, self.leaf), PLACES) for name, term in exact.items()}
        return total(parts.values()).named(self.name, self.leaf), parts


BALANCING_ITEM = "balancing_charge"
_DAILY_RATES = {
    "tolerance_band": "ratio",
    "ftnngss_reservation": "$ per Dt, annualized",
    "gss_deliverability_reservation": "$ per Dt, annualized",
    "gss_withdrawal_days": "days",
    "gss_capacity_reservation": "$ per Dt, annualized",
}
FIRST_CHARGES = (
    Charge(
        "balancing_csc",
        leaf="127.42 §9",
        rates={"dpo_asset_cost": "$", "csc_admin_charge": "$ per therm"},
        parts=_balancing_csc,
        item=BALANCING_ITEM,
        title="Balancing charge",
        services=(CSC_ENHANCED, CSC_SMALL),
        readings={"admin": citations.ADMIN_IS_A_READY_RATE},
    ),
    Charge(
        "balancing_daily",
        leaf="127.36",
        rates=_DAILY_RATES,
        parts=_balancing_daily,
        item=BALANCING_ITEM,
        title="Balancing charge",
        services=(DAILY,),
    ),
    Charge(
        "balancing_daily_sc10",
        leaf="127.43.4",
        rates=_DAILY_RATES,
        parts=_balancing_daily_sc10,
        item=BALANCING_ITEM,
        title="Balancing charge",
        services=(DAILY_SC10,),
        readings={"ftnngss": citations.CLASS_10_HAS_FTNNGSS},
    ),
    Charge(
        "transition_cost",
        leaf="130.3",
        rates={"transition_cost": "$"} | dict.fromkeys(_SALES, "therms"),
        parts=_transition_cost,
        item="transition_cost",
        title="PSC Transition Cost",
        sc3_group=EARLY,
        is_optional=True,
    ),
    Charge(
        "transition_surcharge",
        leaf="130.3",
        rates={
            "upstream_cost": "$",
            "upstream_cost_deductions": "$",
            "unreleased_capacity": "Dt a day",
            "balancing_capacity": "Dt a day",
            "anr_storage_cost": "$",
            "surcharge_sales": "therms",
        },
        parts=_transition_surcharge,
        item="transition_surcharge",
        title="Transition surcharge",
        sc3_group=LATE,
        is_optional=True,
        readings=dict.fromkeys(("capacity", "anr"), citations.SURCHARGE_DIVISOR),
    ),
)
"""The charges of the rulebook's first edition. A later charge is declared with the edition that brings it in."""

# The first edition's charges by name, for programs that want no dates.
FORMULAS = {each.name: Formula(each.leaf, tuple(each.rates), each.parts) for each in FIRST_CHARGES}
BALANCING = {service: each.name for each in FIRST_CHARGES if each.item == BALANCING_ITEM for service in each.services}


def per_therm(charge: str, rates: Rates, points: Points) -> tuple[Term, dict[str, Term]]:
    """Compute one of the first edition's charges, and its parts."""
    return {each.name: each for each in FIRST_CHARGES}[charge].compute(rates, points)
