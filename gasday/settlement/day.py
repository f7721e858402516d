"""Working a gas day out. Nothing is stored here."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from gasday.settlement import kinds
from gasday.settlement.account_day import AccountDay, Conditions
from gasday.settlement.doubt.of_a_day import DayDoubts, doubts_of
from gasday.settlement.inputs import Inputs
from gasday.settlement.usage import Estimator, Gap, Usage, usage_of_day
from gasday.settlement.working import PointUsage, Working
from gasday.store import feed_rows, points
from gasday.store.estimates import Estimate
from gasday.store.questions import Question
from gasday.tariff.deliveries import Deliveries
from gasday.tariff.figures import Figures
from gasday.tariff.words import CSC_SMALL, HELD
from gasday.wording import first_few


@dataclass
class Day:
    """A gas day as it has been worked out. Its figures and workings are by account."""

    gas_day: date
    usage: Usage
    deliveries: Deliveries
    doubts: DayDoubts
    figures: dict[str, Figures] = field(default_factory=dict)
    workings: dict[str, Working] = field(default_factory=dict)
    lacking_feeds: set[str] = field(default_factory=set)
    """The feeds that would make every figure actual and whole."""
    held_for: dict[str, str] = field(default_factory=dict)
    """Each input for want of which some account is held, in words, with its feed."""
    doubted_rates_used: set[str] = field(default_factory=set)

    def assumptions(self) -> list[Question]:
        """Give one question for each thing assumed about nominations, however many accounts it touches."""
        accounts: dict[str, list[str]] = {}
        for name in sorted(self.figures.keys() & self.deliveries.assumed.keys()):
            for note in self.deliveries.assumed[name]:
                accounts.setdefault(note, []).append(name)
        return [self._assumption(note, names) for note, names in accounts.items()]

    def _assumption(self, note: str, accounts: list[str]) -> Question:
        # The key holds the quantities, so that what was confirmed is asked again if they change.
        repeated = [
            (row.gas_day, row.account, row.pipeline, row.contract, row.cycle, row.quantity, row.unit)
            for name in accounts
            for row in self.deliveries.rows.get(name, [])
            if row.gas_day < self.gas_day
        ]
        key = hashlib.sha256(repr((note, accounts, repeated)).encode()).hexdigest()
        only = accounts[0] if len(accounts) == 1 else None
        return Question(kinds.ASSUMED_NOMINATIONS, key, f"{first_few(accounts)}: {note}", self.gas_day, only)

    def lacks(self) -> dict[str, str]:
        """Say, by feed, what the report is still without. What only money needs is left out."""
        found = {}
        if self.usage.missing:
            found["meter_reads"] = f"no whole read of {first_few(self.usage.missing)}"
        if "nominations" in self.lacking_feeds:
            assumed = "; ".join(question.message for question in self.assumptions())
            if assumed or not self.doubts.accounts:
                found["nominations"] = assumed or "none have come"
        if "weather" in self.lacking_feeds:
            found["weather"] = "none has come"
        if rates := [what for what, feed in self.held_for.items() if feed == "rates"]:
            found["rates"] = f"accounts are held for want of {first_few(rates)}"
        for feed, doubted in self._doubted_inputs().items():
            if doubted:
                waits = f"an operator has yet to confirm {first_few(sorted(doubted))}"
                found[feed] = f"{found[feed]}; {waits}" if feed in found else waits
        if not self.figures:
            found["service_points"] = "no account has a point or a nomination"
        return found

    def _doubted_inputs(self) -> dict[str, Collection[str]]:
        return {
            "meter_reads": [f"the read of {point}" for point in self.doubts.points],
            "nominations": [f"a nomination of {account}" for account in self.doubts.accounts],
            "rates": self.doubted_rates_used,
        }


def fresh_estimates(inputs: Inputs, day: date, gaps: list[Gap], read: Mapping[str, PointUsage]) -> dict[str, Estimate]:
    # Most days need no estimate, and so need not load numpy.
    from gasday.settlement.estimation.estimate import estimate

    return estimate(inputs, day, gaps, read)


def work_out(inputs: Inputs, gas_day: date, estimator: Estimator | None = None) -> Day:
    """Work out every account's figures. With no estimator, a missing read with no stored estimate holds its account."""
    doubts = doubts_of(inputs, gas_day)
    day = Day(gas_day, usage_of_day(inputs, gas_day, doubts.points, estimator), inputs.deliveries(gas_day), doubts)
    conditions = Conditions(
        day=gas_day,
        rules=inputs.rules_on(gas_day),
        rates=inputs.rates,
        market=inputs.market(gas_day, gas_day),
        penalty=feed_rows.penalty(inputs.view, gas_day),
        deliveries=day.deliveries,
        doubts=doubts,
        btu_per_unit=inputs.btu_per_unit(gas_day),
    )
    pools = points.pools(inputs.view, gas_day)
    metered: dict[str, list[PointUsage]] = {}
    for name, usage in day.usage.points.items():
        metered.setdefault(day.usage.rows[name].account, []).append(usage)
    for name in sorted(pools.keys() | day.deliveries.rows.keys()):
        account = AccountDay(inputs.account_book.row_on(name, gas_day), conditions)
        if inputs.accounts[name].service == CSC_SMALL:
            used = account.modelled_usage(pools.get(name, {}))
        else:
            used = account.metered_usage(metered.get(name, []), day.usage.rows)
        day.figures[name], day.workings[name] = account.figures(used), account.working
        day.lacking_feeds |= account.lacking_feeds
        day.doubted_rates_used |= account.doubted_rates_used
        if day.figures[name].basis == HELD:
            day.held_for |= account.lacks
    return day
