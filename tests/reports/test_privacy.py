"""Nothing made for one ESCO holds anything of another's, however points and accounts change hands.

Every read, nomination and contract is a word found nowhere else, so it can be looked for in any output.
"""

import random
import re
from datetime import date, timedelta

import pytest

import gasday as library
from gasday.reports.package.statement import long_table
from tests.reports.analyst import Statement
from tests.settlement.plain import HEADERS, RATES, Plain

DAYS = [date(2026, 1, 30) + timedelta(n) for n in range(5)]
OWNERS = {"ALD": "Alder", "BIR": "Birch", "OLD": "Cedar"}
HEIR = "Dogwood"
ESCOS = [*OWNERS.values(), HEIR]
ACCOUNTS = [f"{pool}-{kind}" for pool in OWNERS for kind in "LS"]
NEVER = ("hush", ".csv, line", "(import ", "gasday exceptions")
"""File names, operators' names and their reasons all start with the first."""


class Market:
    """Three ESCOs, between which two points of each kind switch. Cedar's accounts then go to Dogwood."""

    def __init__(self, folder, seed):
        self.random = random.Random(seed)
        self.handover = self.random.choice(DAYS[1:])
        self.rows = {f"pt{account}": {date.min: account} for account in ACCOUNTS}
        self.words = []
        self._numbers = iter(self.random.sample(range(10_000, 100_000), 200))
        accounts = [f"{name},{OWNERS[name[:3]]},{self._service(name)},k{OWNERS[name[:3]]}" for name in ACCOUNTS]
        accounts += [f"{name},{HEIR},{self._service(name)},k{HEIR},{self.handover}" for name in ACCOUNTS[-2:]]
        empty = dict.fromkeys(("service_points", "meter_reads", "nominations", "rates"))
        self.site = Plain(folder, accounts="|".join(accounts), **empty)
        for esco in ESCOS:
            for content in ("report", "usage"):
                self.site.configure(
                    f'[destinations.{esco.lower()}_{content}]\nesco = "{esco}"\ncontent = "{content}"\n'
                    f'path = "sent/{esco}/{content}"\nfrom_day = {DAYS[0]}'
                )
        rates = "|".join(f"{name},2020-01-01,{value},hush-memo" for name, value in RATES.items())
        self.site.load("rates", f"name,from_day,value,source|{rates}")
        for number, kind in enumerate("LLSS"):
            self.rows[f"mover{number}{kind}"] = {date.min: f"{self.random.choice(list(OWNERS))}-{kind}"}
        self._load(
            "service_points", [self._row(point, "2020-01-01", rows[date.min]) for point, rows in self.rows.items()]
        )

    @staticmethod
    def _service(account):
        return "csc_small" if account.endswith("S") else "csc_enhanced"

    def _row(self, point, day, account):
        return f"{point},{account},{day},,{5 if point.endswith('S') else 16},7000,200,{self.random.randint(9, 30)},1,,,"

    def _load(self, feed, rows):
        self.site(f"import {feed} --by hush-clerk", self.site.file("|".join([HEADERS[feed], *rows]), "hush.csv"))

    def _quantity(self, whole, subject, days):
        self.words.append((word := f"{whole}.{next(self._numbers)}7", subject, days))
        return word

    def switch(self):
        rows = []
        for point in (point for point in self.rows if point.startswith("mover")):
            day = self.random.choice([DAYS[0] - timedelta(3), *DAYS])
            self.rows[point][day] = f"{self.random.choice(list(OWNERS))}-{point[-1]}"
            rows.append(self._row(point, day, self.rows[point][day]))
        self._load("service_points", rows)

    def send_reads(self):
        daily, cycles = [], []
        for point in self.rows:
            if point.endswith("L"):
                daily += [f"{point},{day},{self._quantity(90, point, [day])},Dt," for day in DAYS]
                continue
            for days in ([DAYS[0] - timedelta(n) for n in range(6, -1, -1)], DAYS[1:]):
                cycles.append(f"{point},{days[0]},{days[-1]},{self._quantity(20, point, days)},Dt,")
        self._load("meter_reads", daily)
        self._load("cycle_reads", cycles)
        nominated = [(name, day, self._quantity(150, name, [day])) for name in ACCOUNTS for day in DAYS]
        self._load("nominations", [f"{name},{day},empire,{quantity},," for name, day, quantity in nominated])

    def holder(self, subject, day):
        """Name the ESCO of a point or an account."""
        rows = self.rows.get(subject, {date.min: subject})
        pool = rows[max(start for start in rows if start <= day)][:3]
        return HEIR if pool == "OLD" and day >= self.handover else OWNERS[pool]

    def secrets_from(self, esco):
        ever = [DAYS[0] - timedelta(6), DAYS[0] - timedelta(3), *DAYS]
        names = [name for name in (*ACCOUNTS, *self.rows) if all(self.holder(name, day) != esco for day in ever)]
        words = [word for word, name, days in self.words if any(self.holder(name, day) != esco for day in days)]
        return [*NEVER, *(other for other in ESCOS if other != esco), *names, *words]

    def assert_safe(self, esco, what, text):
        assert not [secret for secret in self.secrets_from(esco) if secret in text], (esco, what)


def is_what_it_was_billed(row):
    """An ESCO is shown the reversal of what it was billed, and the sum of the earlier days that it pays for."""
    return row.get("entry") == "reversal" or "another ESCO" in str(row.get("part"))


def check_package(market, month):
    market.site(f"export {month} --out", folder := market.site.folder / month)
    paths = sorted(folder.glob("statement-*.xlsx"))
    assert len(paths) >= 3
    for path in paths:
        esco = re.match("statement-([a-z]+)", path.name)[1].title()
        statement = Statement(path)
        for sheet, cells in statement.sheets.items():
            rows = statement.rows(sheet)
            market.assert_safe(esco, sheet, str([row for row in rows if not is_what_it_was_billed(row)]))
            market.assert_safe(esco, sheet, re.sub(r"\d+\.\d+", "", f"{cells}{rows}"))
        for read in statement.rows("Cycle reads", entry="charge"):
            ends = (date.fromisoformat(str(read[end])) for end in ("first_day", "last_day"))
            assert {market.holder(read["service_point"], day) for day in ends} == {esco}
        if "cannot be shown" not in str(statement.sheets):
            statement.check_every_line()


def check_files_sent(market, already):
    paths = set(market.site.folder.glob("sent/*/*/*.csv")) - already
    assert {path.parent.name for path in paths} == {"report", "usage"}
    for path in paths:
        market.assert_safe(path.parent.parent.name, path.name, path.read_text())
    return paths


def check_explanations(market, view, esco):
    shown = ""
    periods = [(day, version) for day in market.random.sample(DAYS, 2) for version in (1, None)]
    for period, version in [*periods, ("2026-02", None)]:
        for account in ACCOUNTS:
            for points in (False, True):
                try:
                    shown += view.explain(period, account, version, points, esco=esco)
                except library.GasdayError as error:
                    shown += str(error).replace(repr(account), "")
    market.assert_safe(esco, "explain", shown)
    return shown


@pytest.mark.parametrize(("seed", "most_in_a_sheet"), [(17, 1000), (18, 0)])
@pytest.mark.slow
def test_no_output_for_an_esco_holds_anything_of_anothers(tmp_path, monkeypatch, seed, most_in_a_sheet):
    monkeypatch.setattr(long_table, "MOST_IN_A_SHEET", most_in_a_sheet)
    market = Market(tmp_path, seed)
    site = market.site
    market.switch()
    market.send_reads()
    site.run(DAYS[-1])
    sent = check_files_sent(market, set())
    site("close 2026-01 --by hush-boss")
    check_package(market, "2026-01")
    for esco in ESCOS:
        for account in ACCOUNTS:
            said = site(f"explain 2026-01 {account} --points --esco {esco}", status=None)
            market.assert_safe(esco, "explain, closed", said.out + said.err.replace(repr(account), ""))

    # Switches that are learned of late, corrections, and an operator's undo.
    market.switch()
    market.send_reads()
    site.add("weather", f"{DAYS[1]},30")
    site(f"undo {site.newest_import()} --reason hush-why --by hush-boss")
    site.run(DAYS[-1])
    check_files_sent(market, sent)
    check_package(market, "2026-02")
    with library.open(site.folder) as view:
        for esco in ESCOS:
            check_explanations(market, view, esco)
            rows = [view.days(DAYS[0], DAYS[-1], esco=esco), view.export("2026-02", esco=esco)]
            market.assert_safe(esco, "the view", f"{rows}{[view.report(day, esco=esco) for day in DAYS]}")
            day = DAYS[0] if esco == "Cedar" else DAYS[-1]
            for line in (f"usage --from {DAYS[0]} --to {DAYS[-1]}", f"report {day}", f"forecast {day}"):
                said = site(f"{line} --esco {esco}", status=None)
                market.assert_safe(esco, line, said.out + said.err)
            own = {(point, day) for point in market.rows for day in DAYS if market.holder(point, day) == esco}
            used = {(row.service_point, row.gas_day) for row in view.usage(DAYS[0], DAYS[-1], esco=esco)}
            assert used == {(point, day) for point, day in own if point.endswith("L")}
        # The same search finds plenty in what the Company is shown.
        everything = view.explain(DAYS[0], "BIR-L")
        assert {"hush", "Birch", "(import "} <= {
            secret for secret in market.secrets_from("Alder") if secret in everything
        }


def test_an_error_tells_an_esco_nothing_of_the_others(worked):
    worked("run --through 2026-01-14")

    def refusal(words, esco="Alder Energy"):
        return worked(words, "--esco", esco, status=1).log[-1]["message"]

    assert refusal("explain 2026-01-14 BIRCH-L") == "there is no account 'BIRCH-L'"
    assert refusal("explain 2026-01-14 BIRCH-X") == "there is no account 'BIRCH-X'"
    assert refusal("explain 2026-01-14 alder-l").endswith("did you mean ALDER-L?")
    for words in ("explain 2026-01-14 BIRCH-L", "usage --format csv", "report 2026-01-14"):
        assert refusal(words, "Birch Ga") == "there is no ESCO 'Birch Ga'"


def test_a_switch_that_is_not_yet_settled_already_hides_the_point(tmp_path):
    site = Plain(tmp_path)
    site.add("accounts", "M,Birch,csc_enhanced")
    site.run()
    site.add("service_points", "L1,M,2026-01-31,,16,365000,200")

    assert [row["gas_day"] for row in site.rows("usage --from 2026-01-30 --to 2026-01-31 --esco Alder")] == [
        "2026-01-30"
    ]
    assert "L1" not in site("explain 2026-01-31 L --points --esco Alder").out
