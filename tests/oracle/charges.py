"""The reference's monthly rates. A month is named by its first day."""

from calendar import monthrange

from tests.oracle.inputs import Missing, number, remembered, rounded, span

BALANCING = {
    "csc_enhanced": "balancing_csc",
    "csc_small": "balancing_csc",
    "daily": "balancing_daily",
    "daily_sc10": "balancing_daily_sc10",
}
BEGINS_WITH = {"transition_cost": "transition_cost", "transition_surcharge": "upstream_cost"}


def days_of(month):
    return span(month, month.replace(day=monthrange(month.year, month.month)[1]))


def over(top, bottom):
    if not bottom:
        raise Missing("a divisor")
    return top / bottom


def total(points, field):
    return sum(number(point, field) for point in points)


def of_class(points, *classes):
    return [point for point in points if int(point["service_class"]) in classes]


def throughput(inputs, month, choose):
    """The points that `choose` takes on the first day, or on the last where those have no throughput."""
    points = choose(inputs.points_on(month))
    return points if total(points, "annual_therms") else choose(inputs.points_on(days_of(month)[-1]))


def daily_parts(inputs, month, service, peak_class, classes):
    points = throughput(inputs, month, lambda on: [p for p in of_class(on, *classes) if inputs.service(p) == service])
    peak = total(of_class(points, peak_class), "design_day_dt")
    k = over(peak * inputs.rate("tolerance_band", month), total(points, "annual_therms"))
    return {
        "ftnngss": k * inputs.rate("ftnngss_reservation", month),
        "gss_deliverability": k * inputs.rate("gss_deliverability_reservation", month),
        "gss_capacity": k * inputs.rate("gss_withdrawal_days", month) * inputs.rate("gss_capacity_reservation", month),
    }


def csc_parts(inputs, month):
    def counts(point):
        return (
            (point["service_class"] in ("3", "7") and inputs.service(point) == "csc_enhanced")
            or point["service_class"] == "5"
            or (point["service_class"] == "7" and number(point, "annual_therms") < 35000)
        )

    annual = total(throughput(inputs, month, lambda on: list(filter(counts, on))), "annual_therms")
    return {
        "asset": over(inputs.rate("dpo_asset_cost", month), annual),
        "admin": inputs.rate("csc_admin_charge", month),
    }


def transition_of(point):
    if not point.get("sc3_since"):
        raise Missing("sc3_since")
    return "transition_cost" if point["sc3_since"] <= "1996-11-01" else "transition_surcharge"


def surcharge_parts(inputs, month):
    def rate(name):
        return inputs.rate(name, month)

    points = inputs.points_on(month)
    converted = [point for point in of_class(points, 3) if point.get("converted_from") in ("1", "5")]
    late = [point for point in converted if transition_of(point) == "transition_surcharge"]
    new_load = total([point for point in late if point.get("new_load_dt")], "new_load_dt")
    tcap = total(late + of_class(points, 5), "design_day_dt") - new_load
    share = over(tcap, rate("unreleased_capacity") - rate("balancing_capacity"))
    return {
        "capacity": over((rate("upstream_cost") - rate("upstream_cost_deductions")) * share, rate("surcharge_sales")),
        "anr": over(rate("anr_storage_cost"), rate("surcharge_sales")),
    }


@remembered
def computed(inputs, month, name):
    """A charge's total and its parts, by their printed names."""
    if name == "transition_cost":
        sales = sum(inputs.rate(f"normalized_sales_sc{n}", month) for n in (1, 3, 4, 5))
        return {name: rounded(over(inputs.rate(name, month), sales), 6)}
    parts = {
        "balancing_csc": lambda: csc_parts(inputs, month),
        "balancing_daily": lambda: daily_parts(inputs, month, "daily", 3, (3, 7)),
        "balancing_daily_sc10": lambda: daily_parts(inputs, month, "daily_sc10", 10, (10,)),
        "transition_surcharge": lambda: surcharge_parts(inputs, month),
    }[name]()
    parts = {f"{name}.{part}": rounded(value, 6) for part, value in parts.items()}
    return {name: sum(parts.values()), **parts}


def has_begun(inputs, month, name):
    """Whether this month or an earlier one began with a transition charge's first rate, or its filed rate."""
    firsts = [month.replace(year=year, month=n) for year in range(1999, month.year + 1) for n in range(1, 13)]
    names = [each for each in (BEGINS_WITH[name], f"filed_{name}") if inputs.rates[each]]
    return any(inputs.has_rate(each, first) for first in reversed(firsts) if first <= month for each in names)
