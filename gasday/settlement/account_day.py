"""One account's figures for one gas day, with their working."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from gasday.settlement.inputs import Market
from gasday.settlement.working import PointUsage, Working
from gasday.tariff import csc, points
from gasday.tariff.cashout import cashout
from gasday.tariff.deliveries import REPEATS_DAYS, Deliveries
from gasday.tariff.figures import Figures
from gasday.tariff.market import Observation
from gasday.tariff.points import SC3_GROUPS, PointRow, Sums
from gasday.tariff.rates import RateBook
from gasday.tariff.terms import Term, given, total
from gasday.tariff.units import VOLUMES, as_dt, to_btu
from gasday.tariff.words import (
    ACTUAL,
    CSC_ENHANCED,
    CSC_SMALL,
    DAILY,
    DAWN,
    ESTIMATED,
    HELD,
    PIPELINES,
    SOUTH_POINT,
    Account,
)

_DELIVERED = dict(zip(PIPELINES, ("empire_dt", "dti_dt", "csc_meter_dt"), strict=True))


@dataclass(frozen=True)
class Conditions:
    """What all accounts share on a gas day."""

    day: date
    rates: RateBook
    market: Market
    penalty: Observation | None
    deliveries: Deliveries
    btu_per_unit: dict[str, Fraction]


class AccountDay:
    """`wants` names the feeds that would make its figures actual and whole."""

    def __init__(self, account: Account, conditions: Conditions) -> None:
        self._account, self._on = account, conditions
        self._lacks: dict[str, None] = {}
        self._estimated = False
        self._sc3: dict[str, Decimal] = {}
        self.working = Working()
        self.wants: set[str] = set()

    def _need(self, term: Term | None, what: str, feed: str) -> Term:
        """A missing term is noted, and its stand-in never reaches a figure."""
        if term is None:
            self._lacks[what] = None
            self.wants.add(feed)
        return term or csc.NO_GAS

    def _rate(self, name: str) -> Term:
        return self._need(self.working.rate(self._on.rates, name, self._on.day), f"the rate {name}", "rates")

    def _low(self, index: str) -> Term:
        price = self._on.market.price(index, "low", self._on.day)
        if price and price.day != self._on.day:
            self.working.notes.append(f"the {index} low is carried from {price.day}")
            self.wants.add("prices")
        return self._need(
            self.working.observed(f"{index}_low", price, self._on.day), f"the {index} low price", "prices"
        )

    def _assume(self, note: str, feed: str) -> None:
        self._estimated = True
        self.working.notes.append(note)
        self.wants.add(feed)

    def modelled_usage(self, pool: dict[str, Sums]) -> Term:
        """`pool` holds the account's sums by transition group."""
        hdd = None
        if any(sums.heat_therms for sums in pool.values()):
            found = self._on.market.hdd(self._on.day)
            hdd = self._need(self.working.observed("HDD", found, self._on.day), "weather", "weather")
            if found and found.day != self._on.day:
                self._assume(f"the weather is carried from {found.day}", "weather")

        def etu(groups: list[Sums]) -> Term:
            base = given("Σ base_therms", points.quantity(sum(sums.base_therms for sums in groups)))
            return csc.etu(base, given("Σ heat_therms", points.quantity(sum(s.heat_therms for s in groups))), hdd)

        self._sc3 = {group: etu([sums]).decimal for group, sums in pool.items() if group}
        return etu(list(pool.values()))

    def metered_usage(self, usages: list[PointUsage], rows: dict[str, PointRow]) -> Term:
        self.working.points = usages
        by_group: dict[str, int] = {}
        for usage in usages:
            group = points.sc3_group(rows[usage.service_point])
            by_group[group] = by_group.get(group, 0) + (usage.btu or 0)
            if usage.basis == HELD:
                self._need(None, usage.method, "meter_reads")
        if any(usage.basis == ESTIMATED for usage in usages):
            self._assume("some of its reads are estimated", "meter_reads")
        if any(unit in usage.stated for usage in usages for unit in VOLUMES):
            self._rate("heat_content")
        self._sc3 = {group: as_dt(btu) for group, btu in by_group.items() if group}
        return given("Σ the points' usage", as_dt(sum(by_group.values()))).named("usage_dt", "")

    def _delivered(self) -> list[Term]:
        deliveries, name = self._on.deliveries, self._account.account
        if deliveries.held:
            self._need(None, f"nominations: there are none for the day or the {REPEATS_DAYS} before", "nominations")
        for note in deliveries.assumed.get(name, []):
            self._assume(note, "nominations")
        terms: dict[str, list[Term]] = {pipeline: [] for pipeline in PIPELINES}
        for row in deliveries.rows.get(name, []):
            if row.unit in VOLUMES:
                self._rate("heat_content")
            dt = as_dt(to_btu(row.quantity, self._on.btu_per_unit.get(row.unit, Fraction())))
            note = f"nominated as {row.quantity} {row.unit}, cycle {row.cycle}, for {row.gas_day}"
            label = f"{row.pipeline} {row.contract or 'nomination'}"
            terms[row.pipeline].append(self.working.cite(label, dt, note, row.import_id, row.line))
        return [total(terms[pipeline] or [csc.NO_GAS]).named(column, "") for pipeline, column in _DELIVERED.items()]

    def figures(self, usage: Term) -> Figures:
        name, esco, service, _ = self._account
        empire, dti, csc_meter = delivered = self._delivered()
        result: csc.Measurement | csc.Imbalance
        if service == CSC_ENHANCED:
            result = csc.enhanced_measurement(usage, empire)
        elif service == CSC_SMALL:
            result = csc.small_measurement(usage, self._rate("factor_of_adjustment"), empire, dti, csc_meter)
        else:
            factor, band = self._rate("factor_of_adjustment"), self._rate("tolerance_band")
            leaf = "127.36" if service == DAILY else "127.43.4"
            result = csc.daily_imbalance(usage, factor, total(delivered), band, leaf)
        figures = Figures(self._on.day, esco, name, service, HELD, lacks="; ".join(self._lacks))
        if self._lacks:
            return figures
        self.working.show(usage, *delivered, *result)
        figures = figures._replace(
            basis=ESTIMATED if self._estimated else ACTUAL,
            **{term.formula: term.decimal for term in (usage, *delivered, *result)},  # type: ignore[arg-type]
            **{f"sc3_{group}_dt": self._sc3.get(group) for group in SC3_GROUPS},  # type: ignore[arg-type]
        )
        if isinstance(result, csc.Measurement) and result.negative_csc.value:
            return self._cashed_out(figures, result.negative_csc)
        return figures

    def _cashed_out(self, figures: Figures, negative_csc: Term) -> Figures:
        penalty = self._on.penalty
        if penalty:
            self.working.cite(
                "penalty", penalty.value, "1 if DTI penalised the Company", penalty.import_id, penalty.line
            )
        option, amount = cashout(
            negative_csc,
            dawn_low=self._low(DAWN),
            transcanada=self._rate("transcanada_variable_fuel"),
            empire=self._rate("empire_variable_fuel"),
            south_point_low=self._low(SOUTH_POINT),
            dti=self._rate("dti_variable_fuel"),
            overinjection=self._rate("dti_overinjection") if penalty and penalty.value else given("no_penalty", 0),
        )
        if self._lacks:
            return figures._replace(lacks="; ".join(self._lacks))
        self.working.show(amount)
        return figures._replace(cashout_option=option, cashout_amount=amount.decimal)
