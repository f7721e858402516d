from datetime import date, timedelta

import pytest

from gasday.tariff.calendar import days
from tests.support import Gasday

DAILY = "service_point,gas_day,quantity,unit"
USUAL = [300, 310, 295, 305, 315, 290, 302, 308]


def kinds(gasday):
    return [row["kind"] for row in gasday.rows("exceptions")]


def settle_after(gasday, history, today, hdd=40):
    """00201 reads `history` on the days before 2026-01-14, and `today` on it."""
    day = date(2026, 1, 14)
    reads = zip(days(day - timedelta(len(history)), day), [*history, today], strict=True)
    gasday.load("meter_reads", f"{DAILY}|" + "|".join(f"00201,{day},{dt},Dt" for day, dt in reads))
    gasday.load("weather", f"gas_day,hdd|2026-01-14,{hdd}")
    gasday.load_case("worked-day", "nominations")
    gasday("run --through 2026-01-14")
    assert gasday.usage()["00201"]["usage_dt"] == str(today), "a warning never changes a figure"
    return kinds(gasday)


@pytest.mark.parametrize(
    ("history", "today", "hdd", "expected"),
    [
        (USUAL, 330, 40, []),
        (USUAL, 3000, 40, ["unusual_read"]),
        (USUAL, 30, 40, ["unusual_read"]),
        ([300], 3000, 40, ["unusual_read"]),
        ([300, 30, 30, 305, 310, 295, 300], 30, 40, []),
        ([*USUAL, 301, 301, 301], 301, 40, []),
        ([*USUAL, 301, 301, 301, 301], 301, 40, ["stuck_meter"]),
        ([*USUAL, 301, 301, 301, 301, 301], 301, 40, []),
        (USUAL, 0, 40, ["zero_read"]),
        (USUAL, 0, 5, []),
        ([300, 0, 0, 305, 310, 295, 300], 0, 40, []),
    ],
)
def test_reads(pools, history, today, hdd, expected):
    assert settle_after(pools, history, today, hdd) == expected


def test_a_tenfold_slip_is_named_and_clears_when_corrected(pools):
    settle_after(pools, USUAL, 3000)
    assert "Mcf and Ccf" in pools.rows("exceptions")[0]["message"]

    pools.load("meter_reads", f"{DAILY}|00201,2026-01-14,300,Dt")
    pools("run --through 2026-01-14")
    assert kinds(pools) == []


def test_a_confirmed_warning_records_who_when_and_why_and_does_not_return(pools):
    settle_after(pools, USUAL, 3000)
    pools("confirm 1 --reason 'a boiler test' --by night-shift")
    pools.load("weather", "gas_day,hdd|2026-01-14,41")
    pools("run --through 2026-01-14")

    (row,) = pools.rows("exceptions --all")
    assert (row["state"], row["by"], row["reason"]) == ("confirmed", "night-shift", "a boiler test")
    assert row["at"] >= row["raised_at"]


@pytest.mark.parametrize(
    ("today", "expected"), [(390, []), (1000, ["unusual_nomination"]), (10, ["unusual_nomination"])]
)
def test_nominations(tmp_path, today, expected):
    gasday = Gasday(tmp_path, "2026-01-11")
    gasday.load_case("worked-day", "accounts", "rates")
    rows = "|".join(f"BIRCH-L,2026-01-{day},dti,{dt}" for day, dt in ((11, 100), (12, 110), (13, 90), (14, today)))
    gasday.load("nominations", f"account,gas_day,pipeline,quantity|{rows}")
    gasday("run --through 2026-01-14")

    assert kinds(gasday) == expected


@pytest.mark.parametrize(
    ("feed", "content", "expected"),
    [
        ("rates", "name,from_day,value|factor_of_adjustment,2026-01-01,1.15", ["implausible_value"]),
        ("rates", "name,from_day,value|heat_content,2026-01-01,850", ["implausible_value"]),
        ("rates", "name,from_day,value|heat_content,2026-01-01,1040", []),
        ("prices", "index,first_day,low|dawn,2026-01-14,310.5", ["implausible_value"]),
        ("prices", "index,first_day,low|dawn,2026-01-13,3.1|dawn,2026-01-14,31.05", ["implausible_value"]),
        ("prices", "index,first_day,low|dawn,2026-01-13,3.1|dawn,2026-01-14,9", []),
        ("meter_reads", f"{DAILY}|201,2026-01-14,300,Dt", ["lost_zeros"]),
        (
            "service_points",
            "service_point,account,from_day,service_class,annual_therms|201,BIRCH-L,2026-01-01,3,9",
            ["lost_zeros"],
        ),
    ],
)
def test_what_is_checked_as_it_is_imported(pools, feed, content, expected):
    pools.load(feed, content)

    assert kinds(pools) == expected
