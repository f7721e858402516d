"""The reference's inputs: what is current after a list of imports. Nothing in the reference comes from gasday."""

from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache
from zoneinfo import ZoneInfo

CHICAGO = ZoneInfo("America/Chicago")
DAY = timedelta(days=1)
GJ = 1 / Fraction("1.055056")
DT_IN = {"Dt": 1, "therm": Fraction(1, 10), "GJ": GJ, "kWh": GJ * Fraction("0.0036")}
day_of = date.fromisoformat
remembered = lru_cache(maxsize=20_000)
"""Safe, since each run makes new `Inputs`."""
exact = remembered(Fraction)


class Missing(Exception):
    """A figure cannot be had: a quantity is held, an amount is pending."""


def rounded(value, places):
    whole, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    whole += 2 * rest >= value.denominator
    return Fraction(whole if value.numerator >= 0 else -whole, 10**places)


def span(first, last):
    return [first + n * DAY for n in range((last - first).days + 1)]


@remembered
def hours_of(day):
    start, end = (datetime.combine(each, time(9), CHICAGO).astimezone(UTC) for each in (day, day + DAY))
    return [start + timedelta(hours=n) for n in range((end - start) // timedelta(hours=1))]


def number(row, field):
    if not row.get(field):
        raise Missing(field)
    return exact(row[field])


def is_estimated(row):
    return row.get("quality") == "estimated"


def in_force(rows, day):
    """A row holds until its to_day or the next row."""
    row = rows.get(max((start for start in rows if start <= day), default=None))
    return None if row is None or (row.get("to_day") and day_of(row["to_day"]) < day) else row


def cycle_days(read):
    return set(span(day_of(read["first_day"]), day_of(read["last_day"])))


def follows(read, other):
    """A read of several days that starts on the other's last day, which stays the other's."""
    return other["last_day"] == read["first_day"] < read["last_day"]


def clash(one, other):
    return cycle_days(one) & cycle_days(other) and not follows(one, other) and not follows(other, one)


def own_days(read, reads):
    shared = {day_of(read["first_day"])} if any(follows(read, other) for other in reads) else set()
    return cycle_days(read) - shared


def standing(stated):
    """A point's reads of one day, by hour or under "day". An estimate never replaces an actual read."""
    reads = {}
    for hour, row in stated:
        if not (is_estimated(row) and hour in reads and not is_estimated(reads[hour])):
            reads[hour] = row
    return reads


class Inputs:
    def __init__(self, imports):
        self.accounts, self.weather, self.penalties, self.prices = {}, {}, {}, {}
        self.points, self.rates, self.nominations, self.reads = (defaultdict(dict) for _ in range(4))
        self.stated_reads = defaultdict(list)
        self.cycle_reads = defaultdict(list)
        for feed, rows in imports:
            self.take(feed, rows)

    def take(self, feed, rows):
        for row in self.not_set_aside(rows) if feed == "cycle_reads" else rows:
            getattr(self, f"take_{feed}")(row, rows)

    def take_accounts(self, row, _):
        self.accounts[row["account"]] = row

    def take_service_points(self, row, _):
        self.points[row["service_point"]][day_of(row["from_day"])] = row

    def take_rates(self, row, _):
        self.rates[row["name"]][day_of(row["from_day"])] = row

    def take_penalties(self, row, _):
        self.penalties[day_of(row["gas_day"])] = row["incurred"] == "yes"

    def take_weather(self, row, _):
        if row.get("hdd"):
            hdd = number(row, "hdd")
        elif row.get("mean_f"):
            hdd = 65 - number(row, "mean_f")
        else:
            hdd = 65 - (number(row, "high_f") + number(row, "low_f")) / 2
        self.weather[day_of(row["gas_day"])] = max(hdd, 0)

    def take_prices(self, row, _):
        for day in span(day_of(row["first_day"]), day_of(row.get("last_day") or row["first_day"])):
            for kind in ("low", "midpoint"):
                if row.get(kind):
                    self.prices[row["index"], kind, day] = number(row, kind)

    def take_nominations(self, row, _):
        key = row["account"], row["pipeline"], row.get("contract", ""), row.get("cycle") or "final"
        self.nominations[day_of(row["gas_day"])][key] = row

    def take_meter_reads(self, row, _):
        if row.get("interval_start"):
            hour = datetime.fromisoformat(row["interval_start"]).astimezone(UTC)
            local = hour.astimezone(CHICAGO)
            day = local.date() - DAY * (local.hour < 9)
        else:
            hour, day = "day", day_of(row["gas_day"])
        if row["quantity"]:
            self.stated_reads[row["service_point"], day].append((hour, row))
        self.reads[row["service_point"], day] = standing(self.stated_reads[row["service_point"], day])

    def take_cycle_reads(self, row, _):
        current = self.cycle_reads[row["service_point"]]
        replaced = [read for read in current if clash(row, read)]
        if is_estimated(row) and not all(map(is_estimated, replaced)):
            return
        current[:] = [read for read in current if read not in replaced] + [row]

    def not_set_aside(self, file):
        """The cycle reads that cover what they replace. One that is set aside covers nothing for the others."""

        def covers(row):
            current = self.cycle_reads[row["service_point"]]
            covered = set().union(*(cycle_days(read) for read in file if read["service_point"] == row["service_point"]))
            return all(own_days(read, current) <= covered for read in current if clash(row, read))

        kept = [row for row in file if covers(row)]
        return kept if kept == file else self.not_set_aside(kept)

    def has_rate(self, name, day):
        return in_force(self.rates[name], day) is not None

    @remembered
    def rate(self, name, day):
        if not self.has_rate(name, day):
            raise Missing(name)
        return number(in_force(self.rates[name], day), "value")

    def price(self, index, kind, day):
        for age in range(6):
            if (index, kind, day - age * DAY) in self.prices:
                return self.prices[index, kind, day - age * DAY]
        raise Missing(index)

    @remembered
    def hdd(self, day):
        for age in range(4):
            if day - age * DAY in self.weather:
                return self.weather[day - age * DAY]
        raise Missing("weather")

    @remembered
    def points_on(self, day):
        return [row for rows in self.points.values() if (row := in_force(rows, day))]

    def service(self, point):
        return self.accounts[point["account"]]["service"]

    def dt(self, row, day):
        unit = row.get("unit") or "Dt"
        if unit in ("Ccf", "Mcf"):
            return number(row, "quantity") * {"Ccf": 100, "Mcf": 1000}[unit] * self.rate("heat_content", day) / 10**6
        return number(row, "quantity") * DT_IN[unit]

    def etu(self, point, day):
        if not point.get("base_therms") and not point.get("heat_therms"):
            return number(point, "annual_therms") / 3650
        heat = number(point, "heat_therms")
        return (number(point, "base_therms") + (heat * self.hdd(day) if heat else 0)) / 10
