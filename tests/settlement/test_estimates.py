from datetime import date, timedelta
from decimal import Decimal

import pytest

from gasday.tariff.calendar import HOUR, days, hours_in, start_of
from tests.settlement.plain import Plain

DAY = date(2026, 1, 14)
DAILY, HOURLY = "service_point,gas_day,quantity,unit", "service_point,interval_start,quantity,unit"


def before(count):
    return days(DAY - timedelta(count), DAY - timedelta(1))


def hourly(day, quantity, hours=None):
    hours = range(hours_in(day)) if hours is None else hours
    return "|".join(f"00101,{(start_of(day) + hour * HOUR).isoformat()},{quantity(hour)},Dt" for hour in hours)


def estimate(gasday, point="00101"):
    gasday.load_case("worked-day", "weather", "nominations")
    gasday("run --through 2026-01-14")
    row = gasday.usage()[point]
    assert row["basis"] == "estimated"
    return Decimal(row["usage_dt"]), row["method"]


def test_three_days_of_history_give_the_last_read_and_later_days_count_for_nothing(pools):
    pools.load(
        "meter_reads",
        f"{DAILY}|00101,2026-01-11,500,Dt|00101,2026-01-12,510,Dt|00101,2026-01-13,520.5,Dt|00101,2026-01-15,900,Dt",
    )

    assert estimate(pools) == (Decimal("520.5"), "no read: last_read")


def test_a_point_that_follows_the_weather_is_estimated_from_it(pools):
    hdd = {day: 10 + 7 * day.toordinal() % 23 for day in before(60)}
    pools.load("weather", "gas_day,hdd|" + "|".join(f"{day},{value}" for day, value in hdd.items()))
    pools.load(
        "meter_reads", f"{DAILY}|" + "|".join(f"00101,{day},{100 + 10 * value},Dt" for day, value in hdd.items())
    )

    dt, method = estimate(pools)

    # The day has 40 HDD, which is more than any before it.
    assert dt == pytest.approx(500, rel=Decimal("0.03"))
    assert method == "no read: regression"


def test_a_point_that_moves_with_another_is_estimated_from_that_ones_read(pools):
    level = {day: 200 + day.toordinal() ** 2 % 211 for day in before(60)}
    reads = "|".join(f"00101,{day},{2 * value},Dt|00102,{day},{value},Dt" for day, value in level.items())
    pools.load("meter_reads", f"{DAILY}|{reads}|00102,2026-01-14,222,Dt")

    dt, method = estimate(pools)

    assert dt == pytest.approx(444, rel=Decimal("0.02"))
    assert method == "no read: regression+peers"


def test_an_unconfirmed_high_read_is_no_part_of_the_history(pools):
    pools.load("meter_reads", f"{DAILY}|00101,2026-01-12,500,Dt|00101,2026-01-13,9001,Dt")

    assert estimate(pools)[0] == 500


def test_a_part_day_is_filled_from_the_points_usual_shape(pools):
    """It uses 30 Dt an hour for eight hours, then 10, so the first eight are 60% of its day."""
    history = "|".join(hourly(day, lambda hour: 30 if hour < 8 else 10) for day in before(3))
    pools.load("meter_reads", f"{HOURLY}|{history}|{hourly(DAY, lambda _: 45, range(8))}")

    assert estimate(pools) == (600, "16 of 24 hours missing: hourly_shape")


def test_a_part_day_with_no_shape_is_filled_evenly_and_again_when_more_hours_come(pools):
    pools.load("meter_reads", f"{HOURLY}|{hourly(DAY, lambda _: 10, range(12))}")
    assert estimate(pools) == (240, "12 of 24 hours missing: even_hours")

    pools.load("meter_reads", f"{HOURLY}|{hourly(DAY, lambda _: 40, range(12, 18))}")
    assert estimate(pools)[0] == 480


def test_one_wild_hour_does_not_set_the_level_of_the_missing_ones(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    site.hours("L1", 1900, count=1)
    site.run()

    # The ETU is 100 Dt. The hour is a sixth of a telling share, and is taken to say 4 times that at the most.
    usage = Decimal(site.figures("L", "usage_dt")[0])
    assert usage == pytest.approx(1900 + Decimal(23) / 24 * (400 + 5 * 100) / 6)


def test_backtest_measures_the_estimator_beside_the_last_read(pools):
    """A weekly pattern with no noise: the estimator should learn it, and the last read cannot."""
    points = ("00101", "00102", "00201")
    reads = (f"{point},{day},{100 if day.weekday() % 2 else 300},Dt" for point in points for day in before(150))
    pools.load("meter_reads", f"{DAILY}|{'|'.join(reads)}")

    ours, last_read = pools.rows("backtest --from 2025-10-15")

    assert int(ours["reads"]) > 10
    assert Decimal(ours["error_percent"]) < 2 < 30 < Decimal(last_read["error_percent"])


def test_backtest_without_reads_says_so(pools):
    assert "no daily reads" in pools("backtest", status=1).err
