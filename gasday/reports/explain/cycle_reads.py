"""The part of a month's explanation that shows its cycle reads, and the rate of each of their days."""

from datetime import date

from gasday.reports.explain.explanation import Explanation
from gasday.reports.shares import Share, shares_of
from gasday.reports.tables import Row
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.prices import DailyRates
from gasday.settlement.month.reconcile import Detail, Reconciliation, daily_rates, reconcile
from gasday.settlement.working import Lines, Working
from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff import citations, described
from gasday.tariff.billing import RECONCILIATION_LEAF
from gasday.tariff.calendar import Month
from gasday.tariff.market import Observation
from gasday.tariff.numbers import plain, unscaled
from gasday.tariff.points import etu_factors, quantity
from gasday.tariff.reconciliation import AMOUNT_PLACES, TRANSPORT_RATES
from gasday.tariff.units import as_dt
from gasday.tariff.words import NIAGARA, SOUTH_POINT

_MOST_READS = 50


def explain_reads(
    out: Explanation, tx: Transaction, month: Month, done: Reconciliation, account: str, all_points: bool
) -> None:
    inputs = Inputs(View(tx, done.footing.as_of), done.footing.edition)
    rates, count = daily_rates(tx, done.footing, month), done.accounts[account].reads
    editions = rates.editions if rates else [inputs.rules_on(month.first)]
    leaves = dict.fromkeys(rules.cite(RECONCILIATION_LEAF) for rules in editions)
    out.heading(f"The cycle reads booked in {month}    [{'; '.join(leaves)}]")
    out.say(
        f"Each read is spread over its days by ETU.    [{citations.READS_ARE_SPREAD_BY_ETU}]",
        "share_dt is what falls on this account's days of it, from first_day to last_day.",
        "A day's share less its ETU is its adjustment, which is priced at that day's rate.",
    )
    if count > _MOST_READS and not all_points:
        elsewhere = "the package's reconciliation.csv" if out.audience.is_company else "the statement"
        out.say(f"There are {count:,}: --points lists them, and so does {elsewhere}.")
    else:
        details: list[Detail] = []
        reconcile(tx, done.footing, month, details.extend, account)
        shares = list(shares_of(details, out.audience, lambda: rates))
        out.table([_read(out, share) for share in shares])
        if not all(share.shows_read for share in shares):
            out.say("Of a read that also covers other days than this account's, only the share is shown.")
    if account not in out.audience.always_owned:
        out.say("The sums above also count any days of reads on which the account was under another ESCO.")
    if rates:
        out.heading("The price and the rate of each day")
        formulas = described.with_revisions(described.of_daily_rates, editions)
        out.say(*(f"{each.figure} = {each.words}    [{each.authority}]" for each in formulas))
        _rates(out, inputs, rates, month)


def _read(out: Explanation, share: Share) -> Row:
    read, stretch, priced = share.detail.read, share.detail.stretch, share.detail.priced
    read_days = f"{date.fromordinal(read.first_day)} to {date.fromordinal(read.last_day)}"
    base, heat = etu_factors(stretch.row)
    return {
        "service_point": read.service_point,
        "read": f"{read.quantity} {read.unit}, {read.quality}" if share.shows_read else read.quality,
        "read_days": read_days if share.shows_read else None,
        "first_day": date.fromordinal(stretch.first_day),
        "last_day": date.fromordinal(stretch.last_day),
        "share_dt": priced and as_dt(priced.etu_btu + priced.adjustment_btu),
        "etu_dt": priced and as_dt(priced.etu_btu),
        "adjustment_dt": priced and as_dt(priced.adjustment_btu),
        "unrounded_amount": unscaled(priced.amount, AMOUNT_PLACES) if priced and priced.amount is not None else None,
        "base_therms": quantity(base),
        "heat_therms": quantity(heat),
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
                "from": out.places(Lines(each.import_id, each.line, each.line) for each in observed.values() if each),
            }
        )
        for name in TRANSPORT_RATES:
            used.use_rate(inputs.rates, name, day)
        if day >= month.first:
            used.use_rate(inputs.rates, "heat_content", day)
    out.table(rows)
    out.sources(used.sources)


def _value_on(day: date, found: Observation | None) -> str | None:
    if found is None:
        return None
    return plain(found.value) if found.day == day else f"{plain(found.value)} (of {found.day})"
