"""One site's life, with each piece of work timed beside the yardstick."""

import csv
import json
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from benchmarks.inputs import FIRST_DAY, Utility, write
from benchmarks.process import Cost, longest_lock, timed, typical
from gasday.tariff.calendar import DAY, Month, months

_REPEATS = 5
_YARDSTICK = Path(__file__).with_name("yardstick.py")


class Scenario:
    def __init__(self, folder: Path, scale: float) -> None:
        self._folder, self._utility = folder, Utility(scale)
        self._site, self._setup, self._arrived = (folder / name for name in ("site", "setup", "arrived"))
        self._day = self._arrived_day = FIRST_DAY - DAY
        self._corrections = self._nights = 0

    def _gasday(self, *words: object, allowed: tuple[int, ...] = (0,)) -> Cost:
        return timed("-m", "gasday", *words, "--config", self._site, allowed=allowed)

    def _yardstick(self) -> Cost:
        return timed(_YARDSTICK, self._setup, self._arrived, self._arrived_day, self._folder / "yardstick.db")

    def _arrive(self, day: date) -> None:
        shutil.rmtree(self._arrived, ignore_errors=True)
        self._utility.write_day(self._arrived, day)
        self._arrived_day = day

    def _row(self, work: str, ours: Cost, yardstick: Cost, note: str = "") -> str:
        times = ours.seconds / yardstick.seconds
        return (
            f"| {work} | {ours.seconds:.2f} | {yardstick.seconds:.2f} | {times:.2f} | {ours.megabytes:.0f} | {note} |"
        )

    def _beside(self, work: str, step: Callable[[], Cost], repeats: int = _REPEATS, note: str = "") -> str:
        pairs = [(step(), self._yardstick()) for _ in range(repeats)]
        more = [self._yardstick() for _ in range(3 - repeats)]
        return self._row(work, typical([ours for ours, _ in pairs]), typical([each for _, each in pairs] + more), note)

    def _new_day(self) -> Cost:
        self._day += DAY
        self._arrive(self._day)
        theirs = _reported(self._yardstick().out)
        shutil.copytree(self._arrived, self._site / "inbox", dirs_exist_ok=True)
        cost = self._gasday("run", "--through", self._day)
        ours = _reported((self._site / f"outbox/dti/csc-{self._day}-r1.csv").read_text())
        # Floats may round a half the other way.
        if ours.keys() != theirs.keys() or any(abs(ours[name] - theirs[name]) > 1 for name in ours):
            raise SystemExit(f"the yardstick and gasday disagree on {self._day}")
        return cost

    def _day_without_reads(self) -> Cost:
        self._day += DAY
        self._utility.write_day(inbox := self._site / "inbox", self._day)
        late = (inbox / f"meter_reads/{self._day}.csv").rename(self._folder / "late.csv")
        cost = self._gasday("run", "--through", self._day)
        if f'"estimated_reads": {len(self._utility.hourly)}' not in cost.log:
            raise SystemExit("the missing reads were not all estimated")
        late.rename(inbox / "meter_reads/late.csv")
        self._gasday("run", "--through", self._day)
        return cost

    def _age(self, through: date) -> str:
        first, self._day = self._day + DAY, through
        aged = json.loads(
            timed("-m", "benchmarks.age", self._site / "gasday.toml", self._utility.scale, first, through).out
        )
        memory = aged["megabytes"]
        monthly = ", ".join(f"{median(memory[start : start + 30]):.0f}" for start in range(0, len(memory), 30))
        note = f"an idle tick takes {aged['idle_ms']:.0f} ms; MB in each 30 days: {monthly}"
        return f"| The daemon, to day {(through - FIRST_DAY).days + 1} | | | | {max(memory):.0f} | {note} |"

    def _correct(self) -> Cost:
        self._corrections += 1
        row = f"00000007,{self._day - timedelta(10)},{1000 + 100 * self._corrections},Ccf"
        write(self._site / "inbox/meter_reads/correction.csv", "service_point,gas_day,quantity,unit", [row])
        cost = self._gasday("run", "--through", self._day)
        if cost.log.count('"day.restated"') != 1:
            raise SystemExit(f"a corrected read did not restate exactly one day:\n{cost.log}")
        return cost

    def _close(self, month: Month) -> str:
        with longest_lock(self._site / "gasday.db") as seconds:
            close = self._gasday("close", month)
        export = self._gasday("export", month, "--out", self._folder / "package")
        shutil.rmtree(self._folder / "package")
        both = Cost(close.seconds + export.seconds, max(close.megabytes, export.megabytes))
        return self._beside("`close` and `export --out`", lambda: both, 1, f"the write lock for {seconds[0]:.1f} s")

    def _dry_run(self) -> str:
        row = f"00000007,{self._day},1500,Ccf"
        path = write(self._folder / "correction.csv", "service_point,gas_day,quantity,unit", [row])
        with longest_lock(self._site / "gasday.db") as seconds:
            cost = self._gasday("import", "meter_reads", path, "--dry-run")
        note = f"the write lock for {seconds[0]:.1f} s"
        return self._beside("`import --dry-run`, with a full month open", lambda: cost, 1, note)

    def _extract(self, *options: str, shuffled: bool = False) -> Cost:
        self._nights += 1
        # In a process of its own, since a child's peak memory starts from that of its parent.
        with ProcessPoolExecutor(1) as writer:
            path = writer.submit(self._utility.write_points, self._folder / "extract.csv", self._nights, shuffled)
        cost = self._gasday("import", "service_points", path.result(), *options)
        switches = sum(point % 3000 == self._nights - 1 for point in self._utility.monthly)
        if json.loads(cost.log.splitlines()[-1])["changed"] != switches:
            raise SystemExit(f"an extract did not add just its {switches} new rows:\n{cost.log}")
        return cost

    def _size(self, pattern: str) -> float:
        return sum(path.stat().st_size for path in self._site.glob(pattern)) / 2**20

    def rows(self, year: bool) -> Iterator[str]:
        self._utility.write_setup(self._setup)
        self._arrive(FIRST_DAY)

        timed("-m", "gasday", "init", self._site, "--first-day", FIRST_DAY)
        for feed in ("accounts", "rates", "weather", "prices"):
            self._gasday("import", feed, self._setup / f"{feed}.csv")
        yield self._row("The yardstick's day", *[typical([self._yardstick() for _ in range(3)])] * 2)
        yield self._beside(
            "First load of the points",
            lambda: self._gasday("import", "service_points", self._setup / "service_points.csv"),
            1,
        )
        yield self._beside("`run`, days 1 to 5", self._new_day)
        yield self._age(FIRST_DAY + timedelta(29))
        yield self._beside("`run`, days 31 to 35", self._new_day)
        yield self._beside(
            "`explain MONTH`, open and full", lambda: self._gasday("explain", Month.of(FIRST_DAY), "P07S")
        )
        yield self._dry_run()
        yield self._close(Month.of(FIRST_DAY))
        yield self._beside("Restating one read", self._correct)
        yield self._beside("`status`", lambda: self._gasday("status", allowed=(0, 1)))
        yield self._beside("`explain DAY`", lambda: self._gasday("explain", self._day, "P07L"))
        yield self._beside("`explain MONTH`, closed", lambda: self._gasday("explain", Month.of(FIRST_DAY), "P07S"))
        yield self._beside("A nightly extract, in order", self._extract, 3)
        yield self._beside("The same, shuffled and `--complete`", lambda: self._extract("--complete", shuffled=True), 3)
        yield self._beside("`run`, with every meter missing", self._day_without_reads, 1, "35 days of history")
        if year:
            yield self._age(FIRST_DAY + timedelta(364))
            for month in months(Month.of(FIRST_DAY).plus(1), Month.of(self._day)):
                self._gasday("close", month)
            yield self._beside("`run`, days 366 to 370", self._new_day)
            yield f"| The database, with 12 months closed | | | | | {self._size('*.db*'):.0f} MB on disk |"


def _reported(text: str) -> dict[str, float]:
    return {row["account"]: float(row["reported_csc_dt"]) for row in csv.DictReader(text.splitlines())}
