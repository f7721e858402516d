"""`forecast`, on made-up pools whose true use is known."""

from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest

from gasday.settlement.forecasting.model import HISTORY_DAYS, forecast_pool
from gasday.settlement.forecasting.outlook import Outlook

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DAY = date(2026, 1, 15)
HDD = {age: 20 + age * 7 % 15 for age in range(100)}  # by days before DAY, which has 20
POINTS = "service_point,account,from_day,to_day,service_class,annual_therms,base_therms,heat_therms"
FORECAST = f"forecast {DAY}"


def load_weather(site, hdd, feed="weather"):
    site.load(feed, "gas_day,hdd|" + "|".join(f"{DAY - timedelta(age)},{value}" for age, value in hdd.items()))


def load_reads(site, point, ages, size=1):
    """A point of size 1 uses 40 Dt a day, and 3 for each degree day."""
    rows = (f"{point},{DAY - timedelta(age)},{size * (40 + 3 * HDD[age])},Dt" for age in ages)
    site.load("meter_reads", f"service_point,gas_day,quantity,unit|{'|'.join(rows)}")


def by_account(site, more="", status=0):
    return {row["account"]: row for row in site.rows(f"{FORECAST} {more}", status=status)}


def figures(row):
    return [float(row[column]) for column in ("low_dt", "usage_dt", "high_dt")]


@pytest.fixture
def site(gasday):
    """It has weather up to the day before, and reads up to the day before that."""
    accounts = "L,Alder,csc_enhanced|S,Alder,csc_small|D,Birch,daily|EMPTY,Birch,csc_small"
    gasday.load("accounts", f"account,esco,service|{accounts}")
    points = "A,L,2025-01-01,,16,90000,400,30|B,D,2025-01-01,,3,90000,,|H,S,2025-01-01,,5,900,1.5,0.25"
    gasday.load("service_points", f"{POINTS}|{points}")
    load_weather(gasday, {age: hdd for age, hdd in HDD.items() if age})
    load_reads(gasday, "A", range(2, 100))
    load_reads(gasday, "B", range(2, 100), size=2)
    return gasday


def test_follows_the_weather_forecast_and_gives_a_small_pool_its_etu(site):
    load_weather(site, {0: 45}, "weather_forecast")

    rows = by_account(site)

    assert list(rows) == ["D", "L", "S"]
    assert list(rows["L"])[:6] == ["gas_day", "esco", "account", "usage_dt", "low_dt", "high_dt"]
    assert float(rows["L"]["usage_dt"]) == pytest.approx(175, rel=0.02)
    assert float(rows["D"]["usage_dt"]) == pytest.approx(350, rel=0.02)
    assert figures(rows["S"]) == [1.175, 1.275, 1.375]  # (1.5 + 0.25 × HDD) / 10, at 45 ± 4
    assert "no record" in rows["S"]["note"]
    assert (rows["S"]["hdd"], rows["S"]["weather"]) == ("45", "forecast")


def test_actual_weather_outranks_its_forecast_and_leaves_no_doubt_of_an_etu(site):
    load_weather(site, {0: 20})
    load_weather(site, {0: 45}, "weather_forecast")
    rows = by_account(site)
    assert figures(rows["S"]) == [0.65, 0.65, 0.65]
    assert float(rows["L"]["usage_dt"]) == pytest.approx(100, rel=0.02)


def test_the_range_allows_for_how_far_the_weather_forecast_has_missed(site):
    load_weather(site, {age: hdd + (2 if age % 2 else -2) for age, hdd in HDD.items()} | {0: 20}, "weather_forecast")
    rows = by_account(site)
    assert figures(rows["S"]) == [0.6, 0.65, 0.7]
    assert figures(rows["L"]) == pytest.approx([94, 100, 106], abs=1.5)
    assert rows["L"]["note"] == rows["S"]["note"] == ""


def test_without_weather_for_the_day_it_says_so_and_gives_only_what_needs_none(site):
    site.load("service_points", f"{POINTS}|COOKER,EMPTY,2025-01-01,,5,730,2,0")

    rows = by_account(site, status=1)

    assert {name: row["usage_dt"] for name, row in rows.items()} == {"D": "", "EMPTY": "0.2", "L": "", "S": ""}
    assert "no weather" in rows["L"]["note"]
    assert "weather_forecast" in site(FORECAST, status=1).events("forecast.held")[0]["message"]


def test_nothing_of_the_day_or_later_is_used_but_its_weather(site):
    load_weather(site, {0: 20})
    before = by_account(site)
    site.load("meter_reads", f"service_point,gas_day,quantity,unit|A,{DAY},7,Dt|A,{DAY + timedelta(1)},9,Dt")
    load_weather(site, {-1: 60})
    assert by_account(site) == before


def test_a_point_takes_its_history_to_its_new_account(site):
    site.load("service_points", f"{POINTS}|B,L,{DAY},,16,90000,,")
    load_weather(site, {0: 20})
    rows = by_account(site)
    assert list(rows) == ["L", "S"]
    assert float(rows["L"]["usage_dt"]) == pytest.approx(300, rel=0.02)


@pytest.mark.parametrize(
    "ages", [range(2, 12), range(20, 100), range(1, 100, 3)], ids=["new", "silent for weeks", "patchy"]
)
@pytest.mark.parametrize("size", [0.5, 3])
def test_a_point_with_part_of_the_history_counts_in_full(site, ages, size):
    site.load("service_points", f"{POINTS}|C,L,2025-01-01,,16,90000,,")
    load_reads(site, "C", ages, size)
    load_weather(site, {0: 20})
    assert float(by_account(site)["L"]["usage_dt"]) == pytest.approx(100 * (1 + size), rel=0.04)


def test_a_point_with_no_reads_is_taken_at_its_etu_and_widens_the_range(site):
    site.load("service_points", f"{POINTS}|C,L,{DAY},,16,90000,100,20")
    load_weather(site, {0: 20})
    row = by_account(site)["L"]
    assert figures(row) == pytest.approx([135, 150, 165], abs=2)
    assert "1 of its 2 points" in row["note"]


def test_one_escos_forecast_holds_nothing_of_another(site):
    load_weather(site, {0: 20})
    everyone = by_account(site)
    assert by_account(site, "--esco Birch") == {"D": everyone["D"]}
    assert "Alder" not in site(f"{FORECAST} --esco Alde", status=1).err


def test_backtest_scores_the_forecast_beside_the_last_known_day(site):
    scores = {row["method"]: row for row in site.rows("backtest --from 2026-01-04")}

    assert list(scores)[-2:] == ["forecast", "last_known_day"]
    assert scores["forecast"]["reads"] == "20"
    assert Decimal(scores["forecast"]["error_percent"]) < 1 < 2 < Decimal(scores["last_known_day"]["error_percent"])
    assert 0 <= int(scores["forecast"]["in_range_percent"]) <= 100


def forecast_of(reads, hdd, days_ahead=2):
    seen = np.array(reads, dtype=float, ndmin=2)
    seen[:, -days_ahead:] = np.nan
    return forecast_pool(DAY, seen, Outlook(Decimal(hdd[-1]), True, hdd, hdd, np.empty(0), len(hdd)))


def test_the_range_holds_about_eight_days_in_ten_and_widens_with_the_wait():
    """The level wanders, so that later days are harder to foresee."""
    rng, held, widening = np.random.default_rng(1), [], []
    for trial in range(40):
        hdd = rng.uniform(10, 40, HISTORY_DAYS + 1)
        use = 200 + 3 * hdd + rng.normal(0, 4, len(hdd)).cumsum()
        soon = forecast_of(use, hdd)
        held.append(soon.low <= use[-1] <= soon.high)
        if trial < 5:
            late = forecast_of(use, hdd, days_ahead=12)
            widening.append((late.high - late.low) / (soon.high - soon.low))
    assert 0.7 <= np.mean(held) <= 0.9
    assert np.mean(widening) > 1.5


@pytest.mark.parametrize("level", [0.0, 0.004, 5000.0])
@pytest.mark.parametrize("days_read", [1, 3, 100])
def test_a_steady_pool_stays_steady_however_short_its_history(level, days_read):
    use = np.full(HISTORY_DAYS + 1, level)
    use[: -days_read - 2] = np.nan
    pool = forecast_of(use, np.random.default_rng(2).uniform(10, 40, len(use)))
    assert pool.use == pytest.approx(level, rel=0.01)
    assert pool.tried == (days_read == 100)
    assert pool.low <= pool.use <= pool.high


def test_ragged_histories_give_a_usable_forecast():
    rng, shape = np.random.default_rng(3), (4, HISTORY_DAYS + 1)
    for _ in range(8):
        use = np.where(rng.random(shape) < rng.random((4, 1)), rng.lognormal(0, 3, shape), 0.0)
        use[rng.random(shape) < rng.random((4, 1)) ** 0.2] = np.nan
        use[:, rng.integers(60, 130)] = 1.0
        pool = forecast_of(use, rng.uniform(0, 60, shape[1]))
        assert 0 <= pool.low <= pool.use <= pool.high < np.inf
