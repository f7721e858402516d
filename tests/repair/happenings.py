"""True files and mistaken ones, of every feed, for the state machine."""

from datetime import date
from typing import NamedTuple

from tests.oracle.inputs import DAY
from tests.oracle.scenario import ACCOUNTS, CORRECTIONS, Scenario, text

LONG_AGO = date(2020, 1, 1)
# A later change to these leaves an estimate standing, which is the rule's one exception.
ESTIMATED_FROM = ("meter_reads", "weather", "service_points")


class File(NamedTuple):
    feed: str
    rows: list
    sender: str | None = None
    complete_on: date | None = None

    def __str__(self):
        rows = [" ".join(row.values()) for row in self.rows]
        return f"{self.feed} from {self.sender}, complete on {self.complete_on}: {rows[-6:]} of {len(rows)}"


class Happenings(Scenario):
    """The point RD is read daily by its register, and RC by cycle. One seed in three has reads that never come."""

    def __init__(self, seed, first):
        super().__init__(seed, length=6, first=first)
        self.has_gaps, self.told = seed % 3 == 0, []
        daily = [("meter_reads", "RD", "gas_day", day, 90) for day in [first - DAY, *self.days]]
        by_cycle = [("cycle_reads", "RC", "last_day", day, 30) for day in [first - 9 * DAY, *self.days[::2]]]
        self.indexes = [self.index(*each, number) for series in (daily, by_cycle) for number, each in enumerate(series)]
        self.random.shuffle(self.indexes)

    def index(self, feed, point, field, day, step, number):
        is_estimate = feed == "cycle_reads" and number in (1, 2) and self.random.random() < 0.4
        register = 1000 + step * number + self.random.randint(0, 50 if is_estimate else 20)
        row = text(service_point=point, register=register, unit="Dt", quality="estimated" if is_estimate else "actual")
        return File(feed, [row | {field: str(day)}])

    def sender(self):
        return self.random.choice([None, "inbox"])

    def noted(self, file):
        """Keep the reference's view of the truth, from which later files are made up."""
        if "register" not in file.rows[0] and file.feed not in ("storage", "allocations"):
            self.now.take(file.feed, file.rows)
        self.told.append(file)
        return file

    def opening(self):
        for feed, rows in super().opening():
            if feed == "service_points":
                rows += [self.point("RD", "AL", LONG_AGO), self.point("RC", "AS", LONG_AGO)]
            if feed == "meter_reads" and self.has_gaps:
                rows += [self.read(point, self.first - age * DAY) for point in self.metered[:4] for age in range(1, 9)]
                rows = [row for row in rows if self.random.random() < 0.96]
            yield self.noted(File(feed, rows, self.sender()))
        if self.has_gaps:
            yield from self.the_rest()

    def the_rest(self):
        while self.indexes:
            yield self.noted(self.indexes.pop())

    def truth(self):
        while True:
            makers = [self.plain_file] * 5 + [self.repeat, self.repeat, self.schedule, self.extract, self.other_feed]
            if self.indexes and self.random.random() < 0.3:
                return self.noted(self.indexes.pop()._replace(sender=self.sender()))
            file = self.random.choice(makers)()._replace(sender=self.sender())
            changes_gas = any(row.get("name") == "heat_content" for row in file.rows)
            if not (self.has_gaps and (file.feed in ESTIMATED_FROM or changes_gas)):
                return self.noted(file)

    def mistake(self):
        """Only an operator makes the mistakes that a true file may later repeat."""
        by_anyone = [self.plain_file] * 4 + [self.wild, self.wild, self.wrong_index, self.other_feed]
        if self.random.random() < 0.65:
            return self.random.choice(by_anyone)(is_true=False)._replace(sender=self.sender())
        return self.random.choice([self.schedule, self.extract, self.repeat, self.early_index, self.zeros])()

    def plain_file(self, is_true=True):
        """A mistaken penalty, which has only two values, is left to `other_feed`."""
        left_out = {"new_account"} if is_true else {"new_account", "changed_penalty"}
        feed, rows = self.correction([kind for kind in CORRECTIONS if kind not in left_out])
        return File(feed, rows)

    def repeat(self):
        file = self.random.choice(self.told[1:])
        rows = self.random.sample(file.rows, min(len(file.rows), 12)) if file.feed != "cycle_reads" else file.rows
        return File(file.feed, rows)

    def schedule(self):
        day, pipeline = self.day(), self.random.choice(["empire", "dti"])
        cycle, contract = self.random.choice(["timely", "id2"]), self.random.choice(["K1", "K2"])
        rows = [self.nomination(each, day, pipeline, cycle, contract) for each in self.random.sample(list(ACCOUNTS), 4)]
        return File("nominations", rows, complete_on=day)

    def extract(self):
        """Every point as it first was, but for one or two. The registers' points stay."""
        rows = self.told[1].rows
        left_out = self.random.sample(rows[:-2], self.random.randint(0, 2))
        return File("service_points", [row for row in rows if row not in left_out], complete_on=self.day())

    def other_feed(self, is_true=True):
        name, day = self.random.choice(list(ACCOUNTS)), self.day()
        dated = text(from_day=day, dti_contract=self.near(500), to_day=self.random.choice([None, day + DAY]))
        return self.random.choice(
            [
                File("accounts", [self.account(name) | dated | text(esco=f"Esco {name} {self.near(5)}")]),
                File("storage", [text(account=name, gas_day=day, balance_dt=self.near(900))]),
                File("allocations", [text(account=name, gas_day=day, quantity=self.near(90))]),
                File("penalties", [text(gas_day=day, incurred="yes" if is_true else "no")]),
            ]
        )

    def wild(self, is_true=False):
        day, huge = self.day(), self.quantity(90_000, ["Dt", "therm"])
        _, rebill = self.rebill()
        return self.random.choice(
            [
                File("meter_reads", [self.read(self.random.choice(self.metered), day) | huge]),
                File("nominations", [self.nomination(self.random.choice(list(ACCOUNTS)), day, "empire") | huge]),
                File("rates", [text(name="factor_of_adjustment", from_day=day, value=self.near(10))]),
                File("rates", [text(name="dpo_asset_cost", from_day=LONG_AGO, value=self.near(30_000))]),
                File("cycle_reads", [rebill[0] | huge, *rebill[1:]]),
            ]
        )

    def zeros(self):
        day = self.day()
        return File("meter_reads", [self.read(point, day) | {"quantity": "0"} for point in self.metered])

    def wrong_index(self, is_true=False):
        feed, point, field = self.random.choice([("meter_reads", "RD", "gas_day"), ("cycle_reads", "RC", "last_day")])
        register = self.near(self.random.choice([1300, 1300, 90_000]))
        return File(feed, [text(service_point=point, register=register, unit="Dt") | {field: str(self.day())}])

    def early_index(self):
        """A true index, in a file that is undone."""
        return self.random.choice(self.indexes) if self.indexes else self.wrong_index()

    def one_wrong_row(self):
        """Gives the true part of a file, the whole of it, and the fields that find its wrong row."""
        day, account, point = self.day(), self.random.choice(list(ACCOUNTS)), self.random.choice(self.metered)
        other_day = self.random.choice([each for each in self.days if each != day])
        feed, make = self.random.choice(
            [
                ("nominations", lambda when: self.nomination(account, when, "empire", "evening", "K3")),
                ("meter_reads", lambda when: self.read(point, when, "actual")),
                ("rates", lambda when: text(name="dti_variable_fuel", from_day=when, value=self.near(0.05, 6))),
                ("weather", lambda when: text(gas_day=when, hdd=self.near(30, 4))),
                ("prices", lambda when: text(index="dawn", first_day=when, low=self.near(3, 5))),
                ("service_points", lambda when: self.point(f"X{self.near(99)}", "AS", when)),
            ]
        )
        true_rows = [] if self.has_gaps and feed in ESTIMATED_FROM else [make(other_day)]
        wrong, sender = make(day), self.sender()
        if true_rows:
            self.noted(File(feed, true_rows))
        fields = {name: value for name, value in wrong.items() if value}
        return File(feed, true_rows, sender), File(feed, [*true_rows, wrong], sender), fields

    def some_rows(self):
        day = str(self.day())
        return self.random.choice(
            [
                ("meter_reads", {"service_point": self.random.choice([*self.metered, "RD"]), "gas_day": day}),
                ("cycle_reads", {"service_point": self.random.choice([*self.small, "RC"])}),
                ("service_points", {"service_point": self.random.choice(list(self.homes))}),
                ("nominations", {"gas_day": day, "pipeline": "empire"}),
                ("rates", {"name": self.random.choice(["heat_content", "dpo_asset_cost"])}),
                ("weather", {"gas_day": day}),
                ("prices", {"index": "niagara", "first_day": day}),
            ]
        )
