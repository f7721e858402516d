"""What must hold on any site. Each seed makes a site of all four services, with its own corrections."""

from collections import Counter
from decimal import Decimal

import pytest

from tests.oracle.charges import days_of
from tests.oracle.inputs import DAY
from tests.oracle.scenario import CORRECTIONS, FILED, Scenario, as_csv, text
from tests.support import Gasday

pytestmark = pytest.mark.slow


def site_with(folder, scenario, files):
    site = Gasday(folder, str(scenario.first))
    for feed, rows in files:
        load(site, scenario, feed, rows)
    return site


def load(site, scenario, feed, rows):
    site.load(feed, as_csv(rows), status=None if feed == "cycle_reads" else 0)
    scenario.now.take(feed, rows)


def run(site, through):
    """Every account's figures."""
    site(f"run --through {through}", status=None)
    return site.rows(f"days --from 2025-01-01 --to {through}")


@pytest.mark.parametrize("seed", range(2))
def test_gas_is_conserved_in_every_account(tmp_path, seed):
    scenario = Scenario(seed, rough=0.05, length=15)
    site = site_with(tmp_path, scenario, scenario.opening())
    rows = [row for row in run(site, scenario.days[-1]) if row["basis"] != "held"]
    metered = Counter()
    for row in site.rows(f"usage --from {scenario.first} --to {scenario.days[-1]}"):
        metered[row["gas_day"], row["account"]] += Decimal(row["usage_dt"] or 0)
    assert {row["service"] for row in rows} == {"csc_enhanced", "csc_small", "daily", "daily_sc10"}
    for row in rows:
        dt = {name.removesuffix("_dt"): Decimal(value) for name, value in row.items() if "_dt" in name and value}
        # An enhanced account's DTI gas goes through DTI's own books, so the leaf counts only Empire.
        delivered = dt["empire"] + (0 if row["service"] == "csc_enhanced" else dt["dti"] + dt["csc_meter"])
        if row["service"].startswith("daily"):
            assert delivered == dt["adjusted_usage"] + dt["imbalance"]
        else:
            assert delivered + dt["raw_csc"] == dt["adjusted_usage"]
            assert abs(delivered + dt["reported_csc"] - dt["negative_csc"] - dt["adjusted_usage"]) <= Decimal("0.5")
        if row["service"] != "csc_small":
            assert dt["usage"] == metered[row["gas_day"], row["account"]]


@pytest.mark.parametrize("seed", [1])
def test_the_order_of_independent_imports_does_not_change_the_figures(tmp_path, seed):
    scenario = Scenario(seed, rough=0.05, length=12)
    accounts, *files = scenario.opening()
    halves = [(feed, rows[start::2]) for feed, rows in files for start in (0, 1)]
    scenario.random.shuffle(halves)
    results = []
    for name, order in [("whole", files), ("shuffled", halves)]:
        site = site_with(tmp_path / name, scenario, [accounts, *order])
        results.append((run(site, scenario.days[-1]), site.rows(f"export {scenario.first:%Y-%m}", status=None)))
    assert all(results[0]) and results[0] == results[1]


@pytest.mark.parametrize("seed", [0])
def test_a_second_run_changes_no_row_and_no_file(tmp_path, seed):
    def state():
        outbox = [path for path in (site.folder / "outbox").rglob("*") if path.is_file()]
        return site.tables(), {path: path.stat().st_mtime_ns for path in outbox}

    scenario = Scenario(seed, rough=0.15, length=12)
    site = site_with(tmp_path, scenario, scenario.opening())
    for _ in range(3):
        assert run(site, scenario.days[-1])
        before = state()
        run(site, scenario.days[-1])
        assert state() == before
        for _ in range(3):
            load(site, scenario, *scenario.correction())


def billed(site, months, flow_month):
    totals = Counter()
    for row in (row for month in months for row in site.rows(f"export {month:%Y-%m}", status=None)):
        if row["flow_month"] == f"{flow_month:%Y-%m}":
            for column in ("quantity", "amount"):
                totals[row["account"], row["item"], column] += Decimal(row[column])
    return {key: total for key, total in totals.items() if total}


@pytest.mark.parametrize("seed", [5])
def test_all_that_was_ever_billed_for_a_month_adds_up_to_what_it_now_comes_to(tmp_path, seed):
    """The rates are filed, since a close would freeze computed ones. Nothing is estimated, since estimates stand."""
    scenario = Scenario(seed, length=40)
    filed = [text(name=f"filed_{name}", from_day="2020-01-01", value="0.0123") for name in FILED]
    files = [*scenario.opening(), ("rates", filed)]
    site = site_with(tmp_path / "corrected", scenario, files)
    months = sorted({day.replace(day=1) for day in scenario.days if days_of(day.replace(day=1))[-1] in scenario.days})
    for month in months:
        run(site, days_of(month)[-1])
        site(f"close {month:%Y-%m}")
        scenario.recent = days_of(month)[-1]
        for kind in dict.fromkeys(CORRECTIONS[1:]):
            files.append(scenario.correction([kind]))
            load(site, scenario, *files[-1])
    fresh = site_with(tmp_path / "fresh", scenario, files)
    last = days_of(months[-1])[-1]
    assert run(site, last) == run(fresh, last)
    assert billed(site, months[:1], months[0]) != billed(fresh, months[:1], months[0])
    for month in months:
        assert billed(site, [*months, last + DAY], month) == billed(fresh, [month], month)
    site("verify")
