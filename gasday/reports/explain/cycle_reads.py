"""The part of a month's explanation that shows its cycle reads, and the rate of each of their days."""

from datetime import date

from gasday.reports.explain.explanation import Explanation
from gasday.reports.tables import Row
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.prices import DailyRates
from gasday.settlement.month.reconcile import Detail, Reconciliation, daily_rates, reconcile
from gasday.settlement.working import Working
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff import citations
from gasday.tariff.billing import RECONCILIATION_LEAF
from gasday.tariff.calendar import Month
from gasday.tariff.market import Observation
from gasday.tariff.numbers import plain, unscaled
from gasday.tariff.reconciliation import AMOUNT_PLACES
from gasday.tariff.units import as_dt
from gasday.tariff.words import NIAGARA, SOUTH_POINT

_MOST_READS = 50


def explain_reads(
    out: Explanation, tx: Transaction, month: Month, done: Reconciliation, account: str, all_points: bool
) -> None:
    inputs = Inputs(View(tx, done.footing.as_of), done.footing.edition)
    rules, count = inputs.rules_on(month.first), done.accounts[account].reads
    out.heading(f"The cycle reads booked in {month}    [{rules.cite(RECONCILIATION_LEAF)}]")
    out.say(
        f"Each read is spread over its days by ETU.    [{citations.READS_ARE_SPREAD_BY_ETU}]",
        "share_dt is what falls on this account's days of it, from first_day to last_day.",
        "A day's share less its ETU is its adjustment, which is priced at that day's rate.",
    )
    if count > _MOST_READS and not all_points:
        out.say(f"There are {count:,}: --points lists them, and so does the package's reconciliation.csv.")
    else:
        details: list[Detail] = []
        reconcile(tx, done.footing, month, details.extend, account)
        out.table([_read(out, detail) for detail in details])
    if rates := daily_rates(tx, done.footing, month):
        out.heading(
            "A day's price is the mean of the two midpoints with transport; "
            f"its rate, of the {rules.rolling_days} prices before    [{citations.ROLLING_RATE}]"
        )
        _rates(out, inputs, rates, month)


def _read(out: Explanation, detail: Detail) -> Row:
    read, stretch, priced = detail.read, detail.stretch, detail.priced
    return {
        "service_point": read.service_point,
        "read": f"{read.quantity} {read.unit}, {read.quality}",
        "read_days": f"{date.fromordinal(read.first_day)} to {date.fromordinal(read.last_day)}",
        "first_day": date.fromordinal(stretch.first_day),
        "last_day": date.fromordinal(stretch.last_day),
        "share_dt": priced and as_dt(priced.etu_btu + priced.adjustment_btu),
        "etu_dt": priced and as_dt(priced.etu_btu),
        "adjustment_dt": priced and as_dt(priced.adjustment_btu),
        "unrounded_amount": unscaled(priced.amount, AMOUNT_PLACES) if priced and priced.amount is not None else None,
        "from": out.place(read.import_id, read.line),
    }


def _rates(out: Explanation, inputs: Inputs, rates: DailyRates, month: Month) -> None:
    rows: list[Row] = []
    used = Working()
    for day in sorted(rates.prices.keys() | rates.rates.keys()):
        observed = {index: rates.market.price(index, "midpoint", day) for index in (NIAGARA, SOUTH_POINT)}
        observed["hdd"] = rates.market.hdd(day) if day in rates.hdds else None
        price = rates.prices.get(day)
        rows.append(
            {
                "day": day,
                **{name: _value_on(day, found) for name, found in observed.items()},
                "price": None if price is None else plain(price),
                "rate": rates.rates.get(day),
                "from": "; ".join(out.place(found.import_id, found.line) for found in observed.values() if found),
            }
        )
        used.use_rate(inputs.rates, "mendon_transport", day)
        used.use_rate(inputs.rates, "caledonia_transport", day)
        if day >= month.first:
            used.use_rate(inputs.rates, "heat_content", day)
    out.table(rows)
    out.sources(used.sources)


def _value_on(day: date, found: Observation | None) -> str | None:
    if found is None:
        return None
    return plain(found.value) if found.day == day else f"{plain(found.value)} (of {found.day})"
