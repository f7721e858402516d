"""One account's figures for one gas day: the rules of the day, applied to its inputs, with the working kept."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from gasday.settlement.doubt.of_a_day import DayDoubts
from gasday.settlement.inputs import Market
from gasday.settlement.working import PointUsage, UsedInput, Working
from gasday.tariff import csc, points
from gasday.tariff.accounts import AccountRow
from gasday.tariff.deliveries import REPEATS_DAYS, Deliveries
from gasday.tariff.figures import Figures
from gasday.tariff.market import Observation
from gasday.tariff.points import EARLY, LATE, UNDATED, PointRow, Sums
from gasday.tariff.rates import RateBook
from gasday.tariff.rulebook import Rules
from gasday.tariff.services import STAND_IN, Delivered
from gasday.tariff.terms import Term, given, total
from gasday.tariff.units import VOLUMES, as_dt, to_btu
from gasday.tariff.words import ACTUAL, DTI, DTI_CSC, EMPIRE, ESTIMATED, HELD, PIPELINES

# The authority of a step that only adds inputs up.
_A_SUM = ""


@dataclass(frozen=True)
class Conditions:
    """What all accounts share on a gas day."""

    day: date
    rules: Rules
    rates: RateBook
    market: Market
    penalty: Observation | None
    deliveries: Deliveries
    doubts: DayDoubts
    btu_per_unit: dict[str, Fraction]


class AccountDay:
    """Works one account's day out, and answers the formulas' questions about it."""

    def __init__(self, account: AccountRow, conditions: Conditions) -> None:
        self._account, self._on = account, conditions
        self._is_estimated = False
        self._sc3_dt: dict[str, Decimal] = {}
        self.working = Working(edition=conditions.rules.edition)
        self.lacks: dict[str, str] = {}
        """Each input that holds the account or its cashout, in words, with its feed."""
        self.lacking_feeds: set[str] = set()
        """The feeds that would make its figures actual and whole."""
        self.doubted_rates_used: set[str] = set()
        if account.is_dated:
            note = f"{account.esco}, from {account.from_day}"
            self.working.sources.append(
                UsedInput("dti_contract", account.dti_contract or "none", note, account.import_id, account.line)
            )

    def rate(self, name: str) -> Term:
        if name in self._on.doubts.rates and name not in self.doubted_rates_used:
            self.doubted_rates_used.add(name)
            self._assume(f"the rate {name} is doubted, so the value before it stands in", "rates")
        return self.working.use_rate(self._on.rates, name, self._on.day) or self._lack(f"the rate {name}", "rates")

    def low_price(self, index: str) -> Term:
        price = self._on.market.price(index, "low", self._on.day)
        if price and price.day != self._on.day:
            self.working.notes.append(f"the {index} low is carried from {price.day}")
            self.lacking_feeds.add("prices")
        term = self.working.use_observation(f"{index}_low", price, self._on.day)
        return term or self._lack(f"the {index} low price", "prices")

    def was_penalised(self) -> bool:
        if penalty := self._on.penalty:
            self.working.use(
                "penalty", penalty.value, "1 if DTI penalised the Company", penalty.import_id, penalty.line
            )
        return bool(penalty and penalty.value)

    def _lack(self, what: str, feed: str) -> Term:
        """Note a missing input. The stand-in lets the formula go on to find any others, and reaches no figure."""
        self.lacks[what] = feed
        self.lacking_feeds.add(feed)
        return STAND_IN

    def _assume(self, note: str, feed: str) -> None:
        """Note something that makes the figures an estimate."""
        self._is_estimated = True
        self.working.notes.append(note)
        self.lacking_feeds.add(feed)

    def modelled_usage(self, pool: dict[str, Sums]) -> Term:
        """Give a small pool's ETU. `pool` holds its sums by transition group."""
        hdd = self._hdd() if any(sums.heat_therms for sums in pool.values()) else None

        def etu(groups: list[Sums]) -> Term:
            base = points.quantity(sum(sums.base_therms for sums in groups))
            heat = points.quantity(sum(sums.heat_therms for sums in groups))
            return self._on.rules.etu(given("Σ base_therms", base), given("Σ heat_therms", heat), hdd)

        self._sc3_dt = {group: etu([sums]).decimal for group, sums in pool.items() if group}
        return etu(list(pool.values()))

    def _hdd(self) -> Term:
        found = self._on.market.hdd(self._on.day)
        if found and found.day != self._on.day:
            self._assume(f"the weather is carried from {found.day}", "weather")
        return self.working.use_observation("HDD", found, self._on.day) or self._lack("weather", "weather")

    def metered_usage(self, usages: list[PointUsage], rows: dict[str, PointRow]) -> Term:
        """Give the sum of the points' usage. `rows` are the points' rows on the day."""
        self.working.points = usages
        by_group: dict[str, int] = {}
        for usage in usages:
            group = points.sc3_group(rows[usage.service_point])
            by_group[group] = by_group.get(group, 0) + (usage.btu or 0)
            if usage.basis == HELD:
                self._lack(usage.method, "meter_reads")
        if any(usage.basis == ESTIMATED for usage in usages):
            self._assume("some of its reads are estimated", "meter_reads")
        if any(unit in usage.stated for usage in usages for unit in VOLUMES):
            self.rate("heat_content")
        self._sc3_dt = {group: as_dt(btu) for group, btu in by_group.items() if group}
        return given("Σ the points' usage", as_dt(sum(by_group.values()))).named("usage_dt", _A_SUM)

    def _delivered(self) -> Delivered:
        deliveries, name = self._on.deliveries, self._account.account
        if deliveries.held:
            self._lack(f"nominations: there are none for the day or the {REPEATS_DAYS} before", "nominations")
        for note in deliveries.assumed.get(name, []):
            self._assume(note, "nominations")
        if name in self._on.doubts.accounts:
            self._assume("a nomination is doubted, and is passed over", "nominations")
        terms: dict[str, list[Term]] = {pipeline: [] for pipeline in PIPELINES}
        for row in deliveries.rows.get(name, []):
            if row.unit in VOLUMES:
                self.rate("heat_content")
            if row.unit not in self._on.btu_per_unit:
                continue
            dt = as_dt(to_btu(row.quantity, self._on.btu_per_unit[row.unit]))
            note = f"nominated as {row.quantity} {row.unit}, cycle {row.cycle}, for {row.gas_day}"
            label = f"{row.pipeline} {row.contract or 'nomination'}"
            terms[row.pipeline].append(self.working.use(label, dt, note, row.import_id, row.line))

        def on(pipeline: str, column: str) -> Term:
            return total(terms[pipeline] or [csc.NO_GAS]).named(column, _A_SUM)

        return Delivered(on(EMPIRE, "empire_dt"), on(DTI, "dti_dt"), on(DTI_CSC, "csc_meter_dt"))

    def figures(self, usage: Term) -> Figures:
        """Apply the formula of the account's service to its usage."""
        account, delivered = self._account, self._delivered()
        result = self._on.rules.day_formulas[account.service](usage, delivered, self)
        figures = Figures(self._on.day, account.esco, account.account, account.service, HELD)
        if self.lacks:
            return figures._replace(lacks="; ".join(self.lacks))
        self.working.show(usage, *delivered, *result)
        figures = figures._replace(
            usage_dt=usage.decimal,
            adjusted_usage_dt=result.adjusted_usage.decimal,
            empire_dt=delivered.empire.decimal,
            dti_dt=delivered.dti.decimal,
            csc_meter_dt=delivered.csc_meter.decimal,
            sc3_early_dt=self._sc3_dt.get(EARLY),
            sc3_late_dt=self._sc3_dt.get(LATE),
            sc3_undated_dt=self._sc3_dt.get(UNDATED),
            basis=ESTIMATED if self._is_estimated else ACTUAL,
        )
        if isinstance(result, csc.Imbalance):
            return figures._replace(imbalance_dt=result.imbalance.decimal, outside_band_dt=result.outside_band.decimal)
        figures = figures._replace(
            raw_csc_dt=result.raw_csc.decimal,
            negative_csc_dt=result.negative_csc.decimal,
            reported_csc_dt=result.reported_csc.decimal,
        )
        return self._cashed_out(figures, result.negative_csc) if result.negative_csc.value else figures

    def _cashed_out(self, figures: Figures, negative_csc: Term) -> Figures:
        cashout = self._on.rules.cash_out(negative_csc, self)
        if self.lacks:
            return figures._replace(lacks="; ".join(self.lacks))
        self.working.show(cashout.amount)
        return figures._replace(cashout_option=cashout.option, cashout_amount=cashout.amount.decimal)
