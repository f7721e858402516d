"""`fit` and `drift`, on made-up points whose true base and heat are known."""

import csv
import io
import math
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest

from gasday.settlement.fitting.drift import pool_drifts
from gasday.settlement.fitting.model import fit_points
from gasday.settlement.fitting.reads import Reads
from gasday.settlement.inputs import Inputs
from gasday.store.journal import View
from gasday.tariff.calendar import Month
from tests.settlement.plain import POINTS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

START = date(2025, 1, 1)
HDD = [max(0, round(18 + 24 * math.cos((day - 20) / 58.1))) for day in range(540)]
BASE, HEAT = 0.5, 0.15
FIT = "fit --from-day 2026-02-01"


def day(number):
    return START + timedelta(number)


def therms(month):
    return 30 * BASE + HEAT * sum(HDD[30 * month : 30 * month + 30])


def weather(days):
    return "gas_day,hdd|" + "|".join(f"{day(number)},{HDD[number]}" for number in days)


def load_reads(site, uses, point="P", estimated=(), unit="therm"):
    """`uses` gives the quantity of each 30-day read, by its number."""
    rows = (
        f"{point},{day(30 * month)},{day(30 * month + 29)},{use:.4f},{unit},{quality}"
        for month, use in uses.items()
        for quality in ["estimated" if month in estimated else "actual"]
    )
    site.load("cycle_reads", f"service_point,first_day,last_day,quantity,unit,quality|{'|'.join(rows)}")


def year(**factors):
    """The true reads, but that `m3=2` doubles the fourth."""
    return {month: therms(month) * factors.get(f"m{month}", 1) for month in range(12)}


def scaled(months, factor, count=12):
    return {month: therms(month) * (factor if month in months else 1) for month in range(count)}


def assert_true_factors(row, times=1):
    assert float(row["base_therms"]) == pytest.approx(BASE * times, rel=1e-3)
    assert float(row["heat_therms"]) == pytest.approx(HEAT * times, rel=1e-3)


@pytest.fixture
def bare(gasday):
    gasday.load("accounts", "account,esco,service|S,Alder,csc_small|T,Birch,csc_small|L,Alder,csc_enhanced")
    gasday.load("service_points", f"{POINTS}|P,S,2024-01-01,,5,900,0.8,1,0.1")
    return gasday


@pytest.fixture
def site(bare):
    bare.load("weather", weather(range(365)))
    return bare


def test_finds_the_factors_and_what_follows_from_them(site):
    load_reads(site, year())

    (row,) = site.rows(FIT)

    assert_true_factors(row)
    assert float(row["annual_therms"]) == pytest.approx(365 * BASE + HEAT * sum(HDD[:365]), abs=0.06)
    assert Decimal(row["design_day_dt"]) == Decimal("0.68")  # (0.5 + 0.15 × 42) / 10
    assert row["note"] == "fits 12 reads from 2025-01-01 to 2025-12-26 within 0%"


def test_works_on_postgresql(postgres, site):
    load_reads(site, year())
    assert_true_factors(site.rows(FIT)[0])
    assert len(site.rows("drift")) == 11  # no read ends in February


def test_a_stated_climate_outranks_the_stored_weather(site):
    load_reads(site, year())
    (row,) = site.rows(f"{FIT} --normal-hdd 7000 --design-hdd 75")
    assert (row["annual_therms"], row["design_day_dt"]) == ("1232.5", "1.175")


@pytest.mark.parametrize("hdd", ["NaN", "-5", "0", "1e3", "9999"])
def test_a_design_day_must_be_a_believable_number(site, hdd):
    assert "--design-hdd" in site(FIT, f"--design-hdd={hdd}", status=2).err


def test_without_a_year_of_weather_the_annual_use_and_design_day_are_kept(bare):
    bare.load("weather", weather(range(200)))
    load_reads(bare, year())

    (row,) = bare.rows(FIT)

    assert_true_factors(row)
    assert (row["annual_therms"], row["design_day_dt"]) == ("900", "0.8")
    assert "left out 6 without weather" in row["note"]
    assert len(bare(FIT).events("fit.kept")) == 2


@pytest.mark.parametrize("form", ["csv", "json"])
def test_the_rows_import_as_they_are_and_keep_switches_ends_and_other_columns(site, form):
    site.load(
        "service_points",
        f"{POINTS},sc3_since,converted_from,new_load_dt|007,S,2024-01-01,,7,900,0.8,1,0.1,1999-02-03,5,0.25"
        "|007,T,2026-03-01,2026-09-30,7,900,0.8,1,0.1,,,|GONE,S,2024-01-01,2026-01-31,5,900,,1,0.1,,,"
        "|BIG,L,2024-01-01,,16,90000,,,,,,",
    )
    for point in ("007", "GONE", "BIG"):
        load_reads(site, year(), point)

    before = site.rows(FIT)
    result = site("import service_points", site.file(site(f"{FIT} --format {form}").out.encode(), f"fitted.{form}"))

    columns = ("service_point", "account", "from_day", "to_day", "sc3_since", "converted_from", "new_load_dt")
    assert [[row[column] for column in columns] for row in before] == [
        ["007", "S", "2026-02-01", "", "1999-02-03", "5", "0.25"],
        ["007", "T", "2026-03-01", "2026-09-30", "", "", ""],
    ]
    assert [(event["event"], event["changed"]) for event in result.log] == [("import.loaded", 2)]
    assert site.rows(FIT) == before


def test_prints_csv_unless_told_otherwise_and_stores_nothing(site):
    load_reads(site, year())
    imports = site.rows("imports")
    assert list(csv.DictReader(io.StringIO(site(FIT).out))) == site.rows(FIT)
    assert site.rows("imports") == imports


@pytest.mark.parametrize(
    ("uses", "remark"),
    [
        (year(m1=10), "left out 1 wild"),
        (year(m0=0.1, m11=100), "left out 2 wild"),
        (year(m3=4, m4=4), "left out 2 wild"),
        (scaled((1, 2, 3), 0), "left out 3 vacant"),
        (scaled((5, 6, 7, 8), 0), "left out 4 vacant"),
        (scaled((10, 11), 0), "left out 2 vacant"),
        (scaled(range(7), 0), "vacant"),
    ],
)
def test_wild_reads_and_vacancies_are_left_out(site, uses, remark):
    load_reads(site, uses)
    (row,) = site.rows(FIT)
    assert_true_factors(row)
    assert remark in row["note"]


@pytest.mark.parametrize(("month", "times"), [(3, 0.5), (6, 1.5), (9, 2), (9, 0.3)])
def test_follows_a_change_of_level(site, month, times):
    load_reads(site, scaled(range(month, 12), times))
    (row,) = site.rows(FIT)
    assert_true_factors(row, times)
    assert f"{times:.2f} times its earlier level on {day(30 * month)}" in row["note"]


def test_a_point_that_stays_idle_through_a_winter_is_shut(site):
    site.load("weather", weather(range(365, 540)))
    load_reads(site, scaled(range(9, 18), 0, count=18))
    (row,) = site.rows(FIT)
    assert (row["base_therms"], row["heat_therms"], row["annual_therms"]) == ("0", "0", "0")
    assert row["note"].startswith("shut")


def test_a_boiler_that_is_off_in_summer_has_no_base_and_its_etu_adds_up(site):
    """It heats only below 57 °F, so the best line would have a base below zero."""
    uses = {month: sum(max(0, hdd - 8) for hdd in HDD[30 * month : 30 * month + 30]) for month in range(12)}
    load_reads(site, uses)
    (row,) = site.rows(FIT)
    assert row["base_therms"] == "0"
    assert float(row["heat_therms"]) * sum(HDD[:360]) == pytest.approx(sum(uses.values()), rel=0.03)
    assert "left out" not in row["note"]


@pytest.mark.parametrize("catches_up", [True, False])
def test_estimates_do_not_count_whether_or_not_the_next_read_makes_up_for_them(site, catches_up):
    uses = year()
    for month in range(0, 12, 2):
        uses[month] = therms(month) * 0.7
        uses[month + 1] += therms(month) * 0.3 if catches_up else 0
    load_reads(site, uses, estimated=range(0, 12, 2))

    (row,) = site.rows(FIT)

    assert_true_factors(row)
    assert "left out 6 estimated" in row["note"]


@pytest.mark.parametrize(
    ("months", "reason"),
    [((0, 3, 6), "fewer than 4"), ((5, 6, 7, 8), "cold and mild"), ((0, 1, 2, 11), "cold and mild")],
)
def test_a_point_with_too_little_is_left_alone(site, months, reason):
    load_reads(site, {month: therms(month) for month in months})

    assert site.rows(FIT) == []
    assert reason in site(FIT).events("fit.left_alone")[0]["message"]
    (row,) = site.rows(f"{FIT} --all")
    assert (row["base_therms"], row["heat_therms"], row["annual_therms"]) == ("1", "0.1", "900")
    assert reason in row["note"]


def test_a_shared_read_date_counts_once(site):
    rows = (f"P,{day(max(0, 30 * month - 1))},{day(30 * month + 29)},{therms(month):.4f},therm" for month in range(12))
    site.load("cycle_reads", f"service_point,first_day,last_day,quantity,unit|{'|'.join(rows)}")
    assert_true_factors(site.rows(FIT)[0])
    assert site.rows("drift --from 2025-03 --to 2025-03")[0]["etu_dt"] == f"{(60 + sum(HDD[30:90]) / 10) / 10:g}"


def test_volumes_need_a_heat_content(site):
    load_reads(site, year(), unit="Ccf")
    assert site.rows(FIT) == []
    site.load("rates", "name,from_day,value|heat_content,2020-01-01,1040")
    assert_true_factors(site.rows(FIT)[0], times=1.04)


def test_an_undone_or_later_read_does_not_count(site):
    load_reads(site, scaled(range(8, 12), 2))
    assert_true_factors(site.rows(f"{FIT} --reads-through 2025-08-31")[0])
    site(f"undo {site.newest_import()} --reason wrong")
    assert site.rows(FIT) == []


def test_warns_that_rows_for_settled_days_would_restate_them(site):
    load_reads(site, year())
    site("run --through 2026-01-14", status=None)
    assert site("fit --from-day 2026-01-14").events("fit.backdated")
    assert not site("fit --from-day 2026-01-15").events("fit.backdated")


@pytest.mark.parametrize("command", [FIT, "drift"])
def test_without_cycle_reads_says_so(site, command):
    assert "no cycle reads" in site(command, status=1).err


@pytest.mark.parametrize("width", [1, 2, 5, 24])
def test_ragged_reads_give_usable_factors_that_do_not_depend_on_other_points(width):
    rng, shape = np.random.default_rng(width), (400, width)
    days = np.where(np.arange(width) < rng.integers(0, width + 1, (400, 1)), rng.integers(1, 70, shape), 0)
    measured = (days > 0) & (rng.random(shape) < 0.9)
    use = np.where(measured & (rng.random(shape) < rng.random((400, 1)) * 2), rng.lognormal(0, 3, shape), 0.0)
    hdd = np.where(measured, np.maximum(rng.normal(15, 15, shape), 0), 0.0)
    fields = (739_000 + days.cumsum(axis=1), days, use, hdd, (days > 0) & (rng.random(shape) < 0.2), measured)

    fits = fit_points(Reads(*fields))

    assert all(0 <= fit.base_therms < math.inf and 0 <= fit.heat_therms < math.inf for fit in fits)
    assert fit_points(Reads(*(field[7:9] for field in fields))) == fits[7:9]


def test_drift_is_metered_over_etu_and_follows_a_switch(site):
    """ETU is 1 + 0.1 × HDD. The summer's reads have no degree days, so each day's is 1 therm."""
    site.load("service_points", f"{POINTS}|Q,S,2024-01-01,,5,900,,1,0.1|Q,T,2025-07-11,,5,900,,1,0.1")
    reads = "P,2025-07-01,2025-07-30,45,therm|Q,2025-07-01,2025-07-30,15,therm|P,2025-07-31,2025-08-09,8,therm"
    site.load("cycle_reads", f"service_point,first_day,last_day,quantity,unit|{reads}")

    assert [list(row.values()) for row in site.rows("drift")] == [
        ["2025-07", "S", "2", "5", "4", "1.25"],
        ["2025-08", "S", "1", "0.8", "1", "0.8"],
        ["2025-07", "T", "1", "1", "2", "0.5"],
    ]


def test_a_large_pools_drift_is_sampled(site):
    names = [f"N{number:02}" for number in range(39)]
    site.load("service_points", f"{POINTS}|" + "|".join(f"{name},T,2024-01-01,,5,900,,1,0.1" for name in names))
    reads = "|".join(f"{name},2025-07-01,2025-07-30,33,therm" for name in (*names, "P"))
    site.load("cycle_reads", f"service_point,first_day,last_day,quantity,unit|{reads}")

    with site.open() as opened, opened.database.read() as tx:
        drifts = pool_drifts(Inputs(View(tx)), Month(2025, 7), Month(2025, 7), most_points=10)

    assert [(drift.account, drift.sampled, drift.reads, drift.ratio) for drift in drifts] == [
        ("S", False, 1, Decimal("1.1")),
        ("T", True, 10, Decimal("1.1")),
    ]


def test_backtest_scores_the_fit_on_reads_that_it_has_not_seen(site):
    """The point doubles its use just as the test begins, so a fit to the earlier reads must miss by half."""
    site.load("weather", weather(range(365, 540)))
    load_reads(site, scaled(range(12, 18), 2, count=18) | {1: therms(1) * 5})

    scores = {row["method"]: row for row in site.rows("backtest")}

    assert list(scores) == ["fit", "least_squares", "present_factors"]
    assert (scores["fit"]["reads"], scores["fit"]["error_percent"]) == ("6", "50.0")
    assert scores["least_squares"]["error_percent"] != "50.0"
