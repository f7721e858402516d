"""The reference's reconciliation, one point and one day at a time."""

from collections import defaultdict

from tests.oracle.inputs import DAY, Missing, day_of, in_force, own_days, remembered, rounded, span


@remembered
def price(inputs, day):
    niagara = inputs.price("niagara", "midpoint", day) + inputs.rate("mendon_transport", day)
    south_point = inputs.price("south_point", "midpoint", day) + inputs.rate("caledonia_transport", day)
    return (niagara + south_point) / 2


@remembered
def cashout_rate(inputs, day):
    return rounded(sum(price(inputs, each) for each in span(day - 30 * DAY, day - DAY)) / 30, 4)


def spread(inputs, read, days):
    """Each day's share of the read, less its ETU."""
    rows = inputs.points[read["service_point"]]
    etu = {day: inputs.etu(rows[max((d for d in rows if d <= day), default=min(rows))], day) for day in days}
    used, modelled = rounded(inputs.dt(read, day_of(read["last_day"])), 6), sum(etu.values())
    return {day: (used * etu[day] / modelled if modelled else used / len(days)) - etu[day] for day in days}


@remembered
def adjustments(inputs, month):
    """For each account, the (point's row, Dt, $) of every day of the month's reads. None is pending."""
    found = defaultdict(list)
    for name, reads in inputs.cycle_reads.items():
        for read in reads:
            if day_of(read["last_day"]).replace(day=1) != month:
                continue
            holders = {day: in_force(inputs.points.get(name, {}), day) for day in own_days(read, reads)}
            billed = {day: row for day, row in holders.items() if row and inputs.service(row) == "csc_small"}
            try:
                shares = spread(inputs, read, holders) if billed else {}
            except Missing:
                shares = {}
            for day, row in billed.items():
                try:
                    amount = shares[day] * cashout_rate(inputs, day) if shares else None
                except Missing:
                    amount = None
                found[row["account"]].append((row, shares.get(day), amount))
    return found
