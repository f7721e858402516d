"""A seeded, made-up site, and the things that can happen to its inputs. Every file is (feed, rows of text)."""

from datetime import date
from random import Random

from tests.oracle.inputs import DAY, Inputs, day_of, hours_of, span

ACCOUNTS = {"AL": "csc_enhanced", "AS": "csc_small", "AD": "daily", "BL": "csc_enhanced", "BS": "csc_small"}
ACCOUNTS |= {"BG": "daily_sc10"}
NEWCOMERS = {"CL": "csc_enhanced", "CS": "csc_small"}
CLASSES = {"csc_enhanced": [3, 3, 7, 16], "csc_small": [5, 5, 7, 9], "daily": [3, 3, 7], "daily_sc10": [10]}
PER_DT = {"Dt": 1, "therm": 10, "Ccf": 10, "Mcf": 1, "GJ": 1, "kWh": 293}
"""Roughly, to keep quantities plausible."""
DAILY_RATES = {"factor_of_adjustment": 1.02, "heat_content": 1030, "tolerance_band": 0.1, "dti_overinjection": 4}
DAILY_RATES |= dict.fromkeys(["transcanada_variable_fuel", "empire_variable_fuel", "dti_variable_fuel"], 0.05)
DAILY_RATES |= {"mendon_transport": 0.03, "caledonia_transport": 0.02}
MONTHLY_RATES = {"ftnngss_reservation": 50, "gss_deliverability_reservation": 22, "gss_capacity_reservation": 0.2}
MONTHLY_RATES |= {"gss_withdrawal_days": 50, "dpo_asset_cost": 3000, "csc_admin_charge": 0.0004}
MONTHLY_RATES |= {
    "transition_cost": 4e5,
    "upstream_cost": 3e7,
    "upstream_cost_deductions": 4e6,
    "anr_storage_cost": 2e5,
}
MONTHLY_RATES |= {"surcharge_sales": 3e8, "unreleased_capacity": 3e5, "balancing_capacity": 2e4}
MONTHLY_RATES |= {f"normalized_sales_sc{n}": 1e8 for n in (1, 3, 4, 5)}
FILED = ["balancing_csc", "balancing_daily", "balancing_daily_sc10", "transition_cost", "transition_surcharge"]


def text(**fields):
    return {name: "" if value is None else str(value) for name, value in fields.items()}


def as_csv(rows):
    header = list(dict.fromkeys(name for row in rows for name in row))
    return "|".join(",".join(line) for line in [header, *([row.get(name, "") for name in header] for row in rows)])


class Scenario:
    """`rough` is how often an input is missing or odd. At 0 every month can close."""

    def __init__(self, seed, rough=0.0, length=42, first=None):
        self.random, self.rough = Random(seed), rough
        self.first = self.random.choice([date(2026, 1, 1), date(2026, 1, 24), date(2026, 2, 20), date(2025, 10, 27)])
        self.first = first or self.first
        self.days = span(self.first, self.first + length * DAY)
        self.history = span(self.first - 55 * DAY, self.days[-1])
        self.homes = {f"P{n:02}": account for n, account in enumerate([*ACCOUNTS, *ACCOUNTS, "AS", "BS"])}
        self.metered = [point for point, home in self.homes.items() if ACCOUNTS[home] != "csc_small"]
        self.small = [point for point in self.homes if point not in self.metered]
        self.now = Inputs([])
        self.recent = self.first

    def odd(self, weight=1):
        return self.random.random() < self.rough * weight

    def near(self, size, places=3):
        return f"{size * self.random.uniform(0.7, 1.3):.{places}f}"

    def day(self):
        """Faults gather at the ends of months and at the newest settled day."""
        ends = [day for day in self.days if 1 in (day.day, (day + DAY).day)]
        return self.random.choice(self.random.choice([self.days, self.days, ends, [self.recent]]))

    def with_outages(self, days):
        gone = set()
        while self.odd(4) and len(gone) < 15:
            start = self.random.choice(days)
            gone |= set(span(start, start + self.random.choice([0, 0, 1, 2, 3, 5, 7, 8]) * DAY))
        return [day for day in days if day not in gone]

    def quantity(self, dt, units=tuple(PER_DT)):
        unit = self.random.choice(units)
        return {"quantity": self.near(dt * PER_DT[unit]), "unit": unit}

    def account(self, name):
        return text(account=name, esco=f"Esco {name[0]}", service=(ACCOUNTS | NEWCOMERS)[name], dti_contract=name)

    def point(self, name, account, first, last=None):
        service, pick = (ACCOUNTS | NEWCOMERS)[account], self.random.choice
        small = service == "csc_small"
        row = text(service_point=name, account=account, from_day=first, to_day=last)
        row |= text(service_class=pick([3, 5, 7, 10] if self.odd() else CLASSES[service]))
        row |= text(annual_therms=pick([34999, 35000, 20000]) if small else self.near(400000, 0))
        row |= text(design_day_dt=None if self.odd(0.2) else self.near(200, 2))
        if small or self.random.random() < 0.7:
            base, heat = pick([(40, 3), (40, 3), (40, 3), (0, 3), (40, 0), (0, 0)])
            row |= text(base_therms=self.near(base), heat_therms=self.near(heat))
        if row["service_class"] == "3":
            row |= text(sc3_since=None if self.odd(0.2) else pick(["1990-01-01", "1996-11-01", "1996-11-02"]))
            row |= text(converted_from=pick([1, 5, None]), new_load_dt=pick([None, self.near(20)]))
        return row

    def rate(self, name, first, last=None):
        size = (DAILY_RATES | MONTHLY_RATES).get(name) or self.random.choice([0, 0.002, 0.002])
        value = size * self.random.uniform(0.99, 1.01)
        return text(name=name, from_day=first, to_day=last, value=f"{value:.{0 if size >= 50 else 5}f}")

    def weather(self, day):
        return text(gas_day=day, mean_f=f"{self.random.uniform(5, 72):.1f}")

    def price(self, index, first, last=None):
        return text(index=index, first_day=first, last_day=last, low=self.near(3), midpoint=self.near(3.3))

    def nomination(self, account, day, pipeline, cycle="timely", contract="K1"):
        size = 20 if account.endswith("S") else 170
        row = text(account=account, gas_day=day, pipeline=pipeline, cycle=cycle, contract=contract)
        return row | self.quantity(size if pipeline == "empire" else size / 4, ["Dt", "therm", "GJ"])

    def read(self, point, day, quality=None):
        return text(service_point=point, gas_day=day, quality=quality) | self.quantity(90)

    def cycles(self, point, first, last):
        """Reads from `first` to `last`, some of which share their read dates."""
        rows = []
        while first <= last:
            end = min(last, first + self.random.randint(12, 32) * DAY)
            quality = self.random.choice(["actual", "actual", "estimated"])
            rows.append(text(service_point=point, first_day=first, last_day=end, quality=quality))
            rows[-1] |= self.quantity(10 * ((end - first).days + 1))
            first = end + DAY * (end == last or self.random.random() < 0.5)
        return rows

    def opening(self):
        """A file of each feed, accounts first."""
        old, pick = date(2020, 1, 1), self.random.choice
        points = [self.point(name, home, self.day() if self.odd() else old) for name, home in self.homes.items()]
        rates = [self.rate(name, self.day() if self.odd(0.1) else old) for name in DAILY_RATES | MONTHLY_RATES]
        nominations = [
            self.nomination(account, day, pick(pipelines))
            for pipelines in (["empire"], ["dti", "dti_csc"])
            for day in self.with_outages(self.days)
            for account in ACCOUNTS
            if not self.odd()
        ]
        nominations += [self.nomination(account, self.day(), "empire") for account in NEWCOMERS if self.odd(4)]
        reads = [self.read(point, day) for point in [*self.metered, "NEW1"] for day in self.with_outages(self.days)]
        starts = {point: self.first - self.random.randint(0, 11) * DAY for point in [*self.small, "NEW2"]}
        indexes = ["dawn", "niagara", "south_point"]
        return [
            ("accounts", [self.account(name) for name in ACCOUNTS]),
            ("service_points", points),
            ("rates", rates),
            ("weather", [self.weather(day) for day in self.with_outages(self.history)]),
            ("prices", [self.price(index, day) for index in indexes for day in self.with_outages(self.history)]),
            ("penalties", [text(gas_day=day, incurred="yes") for day in self.random.sample(self.days, 4)]),
            ("nominations", nominations),
            ("meter_reads", reads),
            ("cycle_reads", [row for point, day in starts.items() for row in self.cycles(point, day, self.days[-1])]),
        ]

    def correction(self, kinds=None):
        return getattr(self, self.random.choice(kinds or CORRECTIONS))()

    def new_account(self):
        return "accounts", [self.account(self.random.choice(list(NEWCOMERS)))]

    def switch(self):
        name, pick = self.random.choice([*self.homes, "NEW1", "NEW2"]), self.random.choice
        small = name in [*self.small, "NEW2"]
        accounts = [each for each in self.now.accounts if each.endswith("S") == small or self.odd()]
        first = pick([self.day(), self.day(), self.day() - 20 * DAY, *self.now.points.get(name, [])])
        last = max(first, self.day()) if self.random.random() < 0.3 else None
        return "service_points", [self.point(name, pick(accounts), first, last)]

    def changed_rate(self):
        names = self.random.choice([list(DAILY_RATES), list(MONTHLY_RATES), [f"filed_{name}" for name in FILED]])
        name, pick = self.random.choice(names), self.random.choice
        first = pick([self.day(), self.day().replace(day=1), self.day() - 30 * DAY, *self.now.rates[name]])
        return "rates", [self.rate(name, first, max(first, self.day()) if self.odd(2) else None)]

    def changed_weather(self):
        absent = [day for day in self.history if day not in self.now.weather]
        days = self.random.choice([[self.day()], [self.day() - 12 * DAY], absent[:1], absent[-2:], absent])
        return "weather", [self.weather(day) for day in days or [self.day()]]

    def changed_price(self):
        index = self.random.choice(["dawn", "niagara", "south_point"])
        absent = [day for day in self.history if (index, "low", day) not in self.now.prices]
        first = self.random.choice([self.day(), self.day() - 30 * DAY, *absent])
        row = self.price(index, first, first + self.random.randint(0, 3) * DAY)
        return "prices", [row | self.random.choice([{}, {"low": ""}, {"midpoint": ""}, {"low": "-0.25"}])]

    def changed_penalty(self):
        day = self.random.choice([self.day(), *self.now.penalties])
        return "penalties", [text(gas_day=day, incurred="no" if self.now.penalties.get(day) else "yes")]

    def changed_nomination(self):
        pick = self.random.choice
        thin = [day for day in self.days if len(self.now.nominations.get(day, {})) <= len(ACCOUNTS)]
        account = pick([*ACCOUNTS, *NEWCOMERS] if self.rough else list(ACCOUNTS))
        day, pipeline = pick([self.day(), *thin[:2], *thin[-2:]]), pick(["empire", "empire", "dti", "dti_csc"])
        cycle = pick(["timely", "evening", "id2", "final"])
        return "nominations", [self.nomination(account, day, pipeline, cycle, pick(["K1", "K2"]))]

    def changed_read(self):
        point = self.random.choice(self.metered)
        absent = [day for day in self.days if (point, day) not in self.now.reads]
        day = self.random.choice([self.day(), *absent[:2], *absent[-2:]])
        if self.random.random() < 0.3:
            unit = [self.random.choice(list(PER_DT))]
            hours = hours_of(day)[: 10 if self.odd() else None]
            rows = [text(service_point=point, interval_start=hour.isoformat()) for hour in hours]
            return "meter_reads", [row | self.quantity(4, unit) for row in rows]
        row = self.read(point, day, self.random.choice(["actual", "actual", "estimated"]))
        return "meter_reads", [row | (self.quantity(9000) if self.odd() else {})]

    def rebill(self):
        point = self.random.choice(self.small)
        reads = sorted(self.now.cycle_reads[point], key=lambda read: read["first_day"])
        if not reads:
            return "cycle_reads", self.cycles(point, self.first, self.days[-1])
        start = self.random.randrange(len(reads))
        reads = reads[start : start + self.random.randint(1, 2)]
        last = day_of(reads[-1]["last_day"]) - DAY * 3 * self.odd()
        rows = self.cycles(point, min(day_of(reads[0]["first_day"]), last), last)
        quality = self.random.choice(["actual", "actual", "estimated"]) if len(rows) == 1 else "actual"
        return "cycle_reads", [row | {"quality": quality} for row in rows]


CORRECTIONS = [
    *("new_account", "switch", "switch", "switch", "changed_rate", "changed_rate", "changed_weather"),
    *("changed_price", "changed_penalty", "changed_nomination", "changed_nomination", "changed_read", "rebill"),
]
