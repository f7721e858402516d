"""Does the same random things to a real site and to the reference, and compares them after every run.

More seeds than the tests try: `python -m tests.oracle.trial FIRST LAST`.
"""

import sys
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.oracle import compare
from tests.oracle.books import Books
from tests.oracle.charges import days_of
from tests.oracle.days import by_etu
from tests.oracle.inputs import DAY, Inputs, Missing, day_of
from tests.oracle.scenario import Scenario, as_csv
from tests.support import Gasday


class Trial:
    def __init__(self, folder, seed):
        self.scenario = Scenario(seed, rough=[0, 0.03, 0.08, 0.15][seed % 4])
        self.random, self.story = self.scenario.random, []
        self.gasday = Gasday(folder, str(self.scenario.first))
        self.books = Books(self.scenario.first, self.estimate)
        self.through, self.usage, self.seen, self.revisions = self.scenario.first, {}, set(), {}

    def do(self, line, status=None):
        self.story.append(line)
        return self.gasday(line, status=status)

    def estimate(self, inputs, point, day):
        """The rules fix only a first estimate with no read to go on. Any other is taken from the site."""
        key = point["service_point"], day
        printed = self.usage[key]["usage_dt"] if key in self.usage else ""
        if key not in self.seen and not any(name == key[0] and when <= day for name, when in inputs.reads):
            wanted = by_etu(inputs, point, day)
            if printed:
                compare.check(f"the estimate of {key}", printed, wanted, compare.SLACK)
            return wanted
        if not printed:
            raise Missing("an estimate")
        return Fraction(printed)

    def load(self, feed, rows):
        self.story.append(f"import {feed} {as_csv(rows) if len(rows) < 5 else f'{len(rows)} rows'}")
        self.gasday.load(feed, as_csv(rows), status=None if feed == "cycle_reads" else 0)
        self.books.imports[max(int(row["id"]) for row in self.gasday.rows("imports"))] = feed, rows
        self.scenario.now.take(feed, rows)

    def undo(self):
        imports = self.books.imports
        numbers = [number for number, (feed, _) in imports.items() if feed != "accounts"]
        if numbers := [number for number in numbers if number > 9 or (number > 2 and self.scenario.odd())]:
            number = self.random.choice(numbers)
            self.do(f"undo {number} --reason mistaken", status=0)
            self.story[-1] += f" ({imports.pop(number)[0]})"
            self.scenario.now = Inputs(imports.values())

    def run(self):
        # The reference bills every cycle read. A point with no ETU has its large ones doubted.
        while self.gasday.rows("exceptions --kind high_cycle_read"):
            self.do("confirm --kind high_cycle_read --reason agreed", status=0)
        status = self.do(f"run --through {self.through}").status
        assert status in (0, 1)
        period = f"--from {self.scenario.first} --to {self.through}"
        self.usage = {
            (row["service_point"], day_of(row["gas_day"])): row for row in self.gasday.rows(f"usage {period}")
        }
        self.books.run(self.through)
        self.seen |= set(self.usage)
        compare.same_days(self.gasday.rows(f"days {period}", status=None), self.books, self.books.days)
        revised = [day for day, sent in self.books.reports.items() if self.revisions.get(day, 1) != len(sent)]
        self.check_reports(revised[:2] + revised[-1:])
        self.revisions = {day: len(sent) for day, sent in self.books.reports.items()}
        for month in {day.replace(day=1) for day in self.books.days} - set(self.books.closed):
            if days_of(month)[-1] <= self.through:
                self.check_month(month)

    def check_reports(self, days):
        for day in days:
            compare.same_report(self.gasday.rows(f"report {day}", status=None), self.books, day)

    def check_month(self, month):
        compare.same_lines(self.gasday.rows(f"export {month:%Y-%m}", status=None), self.books, month)
        if month not in self.books.closed:
            compare.same_rates(self.gasday.rows(f"rates {month:%Y-%m}", status=None), self.books, month)

    def close(self):
        month = self.books.first_open()
        for row in self.gasday.rows("exceptions", status=None):
            if row["state"] == "open" and "nomination" in row["kind"]:
                self.gasday(f"confirm {row['id']} --reason agreed")
        result = self.do(f"close {month:%Y-%m}")
        assert (result.status == 0) == self.books.can_close(month), f"close {month}: {result.err}"
        if result.status == 0:
            self.books.close(month)
            self.story[-1] += " (closed)"

    def play(self, rounds=10):
        for feed, rows in self.scenario.opening():
            self.load(feed, rows)
        for _ in range(rounds):
            self.through = min(self.scenario.days[-1], self.through + self.random.choice([0, 1, 12, 25]) * DAY)
            self.run()
            if days_of(self.books.first_open())[-1] <= self.through and self.random.random() < 0.6:
                self.close()
            self.scenario.recent = self.through
            for _ in range(self.random.choice([1, 1, 2, 4])):
                self.undo() if self.random.random() < 0.2 else self.load(*self.scenario.correction())
        self.run()
        self.check_reports(self.books.days)
        for month in self.books.closed:
            self.check_month(month)
        self.do("verify", status=0)


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        with TemporaryDirectory() as folder:
            trial = Trial(Path(folder), seed)
            try:
                trial.play()
                print(f"seed {seed} agrees; months closed: {len(trial.books.closed)}", flush=True)
            except AssertionError as difference:
                print(f"seed {seed} differs: {difference}", *trial.story[9:], sep="\n    ", flush=True)
