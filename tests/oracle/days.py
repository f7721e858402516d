"""The reference's gas day: usage, deliveries, the CSC measurement and the cashout."""

from collections import Counter
from contextlib import suppress

from tests.oracle.inputs import DAY, Missing, hours_of, is_estimated, number, remembered, rounded, standing

CYCLES = ["timely", "evening", "id1", "id2", "id3", "final"]
FIGURES = [
    *("usage_dt", "adjusted_usage_dt", "empire_dt", "dti_dt", "csc_meter_dt", "raw_csc_dt", "negative_csc_dt"),
    *("reported_csc_dt", "cashout_option", "cashout_amount", "imbalance_dt", "outside_band_dt"),
]


def nominated(inputs, day, pipelines=("empire", "dti", "dti_csc")):
    """The latest cycle of each contract of the known accounts."""
    rows = sorted(inputs.nominations.get(day, {}).items(), key=lambda item: CYCLES.index(item[0][3]))
    return list({key[:3]: row for key, row in rows if key[0] in inputs.accounts and key[1] in pipelines}.values())


def accounts_in(rows):
    return {row["account"] for row in rows}


@remembered
def deliveries(inputs, day):
    """The rows that count, and the accounts for which something was assumed."""
    rows, assumed = [], set()
    earlier = sorted((each for each in inputs.nominations if each <= day), reverse=True)
    for pipelines in (["empire"], ["dti", "dti_csc"]):
        latest = next((each for each in earlier if nominated(inputs, each, pipelines)), None)
        if latest and day - latest <= 7 * DAY:
            rows += nominated(inputs, latest, pipelines)
        if latest and latest < day:
            assumed |= accounts_in(nominated(inputs, latest, pipelines))
    return rows, assumed | (accounts_in(nominated(inputs, day - DAY)) - accounts_in(rows))


def is_high(point, used):
    """The scenarios' wild reads are also over ten times any earlier read."""
    stated = point.get("design_day_dt")
    return used > 10 * (number(point, "design_day_dt") if stated else number(point, "annual_therms") / 1000)


def read_of(inputs, reads, day):
    choices = [[reads["day"]]] if "day" in reads else []
    if reads and all(hour in reads for hour in hours_of(day)):
        choices.append([reads[hour] for hour in hours_of(day)])
    if not choices:
        return None
    best = min(choices, key=lambda rows: any(map(is_estimated, rows)))
    return rounded(sum(inputs.dt(row, day) for row in best), 6), any(map(is_estimated, best))


def metered(inputs, point, day):
    """A point's read and whether it counts as an estimate, or None when it has none that can be used."""
    stated = inputs.stated_reads.get((point["service_point"], day), [])
    read = read_of(inputs, standing(stated), day)
    if read is None or not is_high(point, read[0]):
        return read
    believed = [(hour, row) for hour, row in stated if not is_high(point, inputs.dt(row, day))]
    earlier = read_of(inputs, standing(believed), day)
    return earlier and (earlier[0], True)


def by_etu(inputs, point, day):
    return rounded(inputs.etu(point, day), 6)


def cashout(inputs, day, negative):
    def rate(name):
        return inputs.rate(name, day)

    penalty = rate("dti_overinjection") if inputs.penalties.get(day) else 0
    a = inputs.price("dawn", "low", day) + rate("transcanada_variable_fuel") + rate("empire_variable_fuel") - penalty
    b = inputs.price("south_point", "low", day) + rate("dti_variable_fuel") - penalty
    return {"cashout_option": "A" if a <= b else "B", "cashout_amount": -rounded(negative * min(a, b), 2)}


def account_day(inputs, account, day, estimate):
    rows, assumed = deliveries(inputs, day)
    if not rows:
        raise Missing("nominations")
    service, estimated = inputs.accounts[account]["service"], account in assumed
    points = [point for point in inputs.points_on(day) if point["account"] == account]
    if service == "csc_small":
        by_point = [(point, inputs.etu(point, day)) for point in points]
        estimated |= any(number(point, "heat_therms") for point in points) and day not in inputs.weather
    else:
        reads = [metered(inputs, point, day) or (estimate(inputs, point, day), True) for point in points]
        by_point = [(point, used) for point, (used, _) in zip(points, reads, strict=True)]
        estimated |= any(guessed for _, guessed in reads)
    gas = Counter()
    for row in rows:
        if row["account"] == account:
            gas[row["pipeline"]] += rounded(inputs.dt(row, day), 6)
    usage = rounded(sum(used for _, used in by_point), 6)
    adjusted = usage if service == "csc_enhanced" else rounded(usage * inputs.rate("factor_of_adjustment", day), 6)
    figures = {"usage_dt": usage, "adjusted_usage_dt": adjusted, "by_point": by_point}
    figures |= {"empire_dt": gas["empire"], "dti_dt": gas["dti"], "csc_meter_dt": gas["dti_csc"]}
    figures["basis"] = "estimated" if estimated else "actual"
    if service.startswith("daily"):
        imbalance, band = gas.total() - adjusted, inputs.rate("tolerance_band", day) * adjusted
        return figures | {"imbalance_dt": imbalance, "outside_band_dt": imbalance - max(-band, min(band, imbalance))}
    raw = adjusted - (gas["empire"] if service == "csc_enhanced" else gas.total())
    negative = max(0, gas["empire"] - adjusted)
    figures |= {"raw_csc_dt": raw, "negative_csc_dt": negative, "reported_csc_dt": rounded(raw + negative, 0)}
    with suppress(Missing):
        figures |= cashout(inputs, day, negative) if negative else {}
    return figures


def settle(inputs, day, estimate=by_etu):
    """Each account's figures. `estimate` stands in for a missing read."""
    figures = {}
    for account in accounts_in(inputs.points_on(day)) | accounts_in(deliveries(inputs, day)[0]):
        try:
            figures[account] = dict.fromkeys(FIGURES) | account_day(inputs, account, day, estimate)
        except Missing:
            figures[account] = dict.fromkeys(FIGURES) | {"basis": "held"}
    return figures
