"""Working a gas day out. Nothing is stored here."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from gasday.settlement import kinds
from gasday.settlement.account_day import AccountDay, Conditions
from gasday.settlement.inputs import Inputs, Market
from gasday.settlement.usage import Estimator, Gap, Usage, usage_of_day
from gasday.settlement.working import PointUsage, Working
from gasday.store import feed_rows, points
from gasday.store.estimates import Estimate
from gasday.store.questions import Question
from gasday.tariff.deliveries import Deliveries
from gasday.tariff.figures import Figures
from gasday.tariff.words import CSC_SMALL
from gasday.wording import first_few


@dataclass
class Day:
    """`wants` names the feeds that would make every figure actual and whole."""

    gas_day: date
    usage: Usage
    deliveries: Deliveries
    figures: dict[str, Figures] = field(default_factory=dict)
    workings: dict[str, Working] = field(default_factory=dict)
    wants: set[str] = field(default_factory=set)

    def assumptions(self) -> list[Question]:
        """One for each thing assumed about nominations, however many accounts it touches."""
        accounts: dict[str, list[str]] = {}
        for name in sorted(self.figures.keys() & self.deliveries.assumed.keys()):
            for note in self.deliveries.assumed[name]:
                accounts.setdefault(note, []).append(name)
        questions_found = []
        for note, names in accounts.items():
            # What was confirmed must be asked again if the quantities assumed change.
            assumed = [
                row for name in names for row in self.deliveries.rows.get(name, []) if row.gas_day < self.gas_day
            ]
            key = hashlib.sha256(repr((note, names, [row[:-2] for row in assumed])).encode()).hexdigest()
            only = names[0] if len(names) == 1 else None
            questions_found.append(
                Question(kinds.ASSUMED_NOMINATIONS, key, f"{first_few(names)}: {note}", self.gas_day, only)
            )
        return questions_found

    def awaited(self) -> dict[str, str]:
        """By feed, what the report is still waiting for."""
        waits = {}
        if self.usage.missing:
            waits["meter_reads"] = f"no whole read of {first_few(self.usage.missing)}"
        if "nominations" in self.wants:
            waits["nominations"] = "; ".join(question.message for question in self.assumptions()) or "none have come"
        if "weather" in self.wants:
            waits["weather"] = "none has come"
        if not self.figures:
            waits["service_points"] = "no account has a point or a nomination"
        return waits


def fresh_estimates(inputs: Inputs, day: date, gaps: list[Gap], read: Mapping[str, PointUsage]) -> dict[str, Estimate]:
    # Most days need no estimate, and so need not load numpy.
    from gasday.settlement.estimation.estimate import estimate

    return estimate(inputs, day, gaps, read)


def work_out(inputs: Inputs, gas_day: date, estimator: Estimator | None = None) -> Day:
    """With no estimator, a missing read that has no stored estimate holds its account."""
    day = Day(gas_day, usage_of_day(inputs, gas_day, estimator), inputs.deliveries(gas_day))
    penalty = feed_rows.penalty(inputs.view, gas_day)
    market = Market(inputs.view, gas_day, gas_day)
    conditions = Conditions(gas_day, inputs.rates, market, penalty, day.deliveries, inputs.btu_per_unit(gas_day))
    pools = points.pools(inputs.view, gas_day)
    metered: dict[str, list[PointUsage]] = {}
    for name, usage in day.usage.points.items():
        metered.setdefault(day.usage.rows[name].account, []).append(usage)
    for name in sorted(pools.keys() | day.deliveries.rows.keys()):
        account = AccountDay(inputs.accounts[name], conditions)
        if inputs.accounts[name].service == CSC_SMALL:
            used = account.modelled_usage(pools.get(name, {}))
        else:
            used = account.metered_usage(metered.get(name, []), day.usage.rows)
        day.figures[name], day.workings[name] = account.figures(used), account.working
        day.wants |= account.wants
    return day
