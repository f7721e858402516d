"""Doubt where the usage comes from register indexes."""

import pytest

from tests.settlement.plain import Plain

DAYS = ("2026-01-30", "2026-01-31")


def index(site, rows, feed="meter_reads", size=""):
    """Import `point,day,index` rows, in Dt."""
    day = "gas_day" if feed == "meter_reads" else "last_day"
    lines = (f"{row},Dt,{size}" for row in rows.split("|"))
    site.load(feed, "|".join([f"service_point,{day},register,unit,register_size", *lines]), status=None)


def usage(site):
    site.run()
    return [" ".join(site.figures("L", "usage_dt basis", day)) for day in DAYS]


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def site(request, tmp_path):
    if request.param == "postgres":
        request.getfixturevalue("postgres")
    return Plain(tmp_path, last_day="2026-01-31", meter_reads=None)


@pytest.mark.parametrize("size", ["", "10000"], ids=["the next index falls", "the next index looks like a rollover"])
def test_a_wild_correction_of_an_index_leaves_the_days_on_both_sides_as_they_were(site, size):
    index(site, "L1,2026-01-29,0|L1,2026-01-30,120|L1,2026-01-31,250", size=size)
    assert usage(site) == ["120 actual", "130 actual"]

    for wild in (9500, 9600):
        index(site, f"L1,2026-01-30,{wild}", size=size)
        assert usage(site) == ["120 estimated", "130 estimated"]
        assert "its earlier read stands" in site.waiting("high_read")[0]["message"]
    assert [site.revisions(day) for day in DAYS] == [1, 1]

    index(site, "L1,2026-01-30,110", size=size)
    assert (usage(site), site.waiting("high_read")) == (["110 actual", "140 actual"], [])
    site("verify")


def test_a_confirmed_index_recounts_both_days(site):
    index(site, "L1,2026-01-29,0|L1,2026-01-30,120|L1,2026-01-31,3100")
    site.confirm("high_read")
    index(site, "L1,2026-01-30,3000")
    assert usage(site) == ["120 estimated", "2980 estimated"]

    site.confirm("high_read")

    assert usage(site) == ["3000 actual", "100 actual"]
    site("verify")


def test_the_earlier_usage_still_stands_after_a_repair_has_read_the_files_again(site):
    index(site, "L1,2026-01-27,5")
    mistake = site.newest_import()
    index(site, "L1,2026-01-29,100|L1,2026-01-30,220|L1,2026-01-31,350")
    index(site, "L1,2026-01-30,9500")
    index(site, "L1,2026-01-30,9600")

    site.undo(mistake)

    assert usage(site) == ["120 estimated", "130 estimated"]


@pytest.mark.parametrize("wild", ["S1,2026-01-31,9000", "S1,2026-01-25,8|S1,2026-01-31,9000"])
def test_a_wild_index_moves_no_bill_of_a_closed_month(site, wild):
    # Ten days' ETU is 20 Dt, so 5 Dt are billed at $3.
    index(site, "S1,2026-01-21,0|S1,2026-01-31,25", "cycle_reads")
    site.run()
    site("close 2026-01")
    assert site.lines(item="reconciliation") == ["2026-01 S reconciliation 5 15.00"]

    index(site, wild, "cycle_reads")

    assert len(site.waiting("high_cycle_read")) == 1
    assert site.lines("2026-02", status=None) == []
    site("verify")


def test_the_question_about_a_day_between_indexes_withdraws_the_later_index(site):
    index(site, "L1,2026-01-29,0|L1,2026-01-31,9000")
    first, _ = site.waiting("high_read")
    assert "service_point=L1 gas_day=2026-01-30 doubted=yes" in first["message"]

    [row] = site.withdraw("meter_reads service_point=L1 gas_day=2026-01-30 doubted=yes")

    assert (row["register"], site.waiting("high_read")) == ("9000", [])


def test_the_question_about_a_wild_hourly_index_withdraws_that_index_too(site):
    rows = [f"L1,2026-01-30T{hour}:00-05:00,{9000 if hour == 13 else hour},Dt" for hour in range(9, 14)]
    site.load("meter_reads", "|".join(["service_point,interval_start,register,unit", *rows]))

    site.follow_advice("high_read", "withdraw")

    assert site.waiting("high_read") == []
    site.withdraw("meter_reads register=9000", status=1)


def test_the_question_about_frozen_dials_withdraws_their_indexes(tmp_path):
    names = [f"P{number}" for number in range(5)]
    points = "|".join(f"{name},L,2020-01-01,,16,365000,200" for name in names)
    site = Plain(tmp_path, service_points=points, meter_reads=None)
    index(site, "|".join(f"{name},2026-01-{day},{50 * min(day, 29)}" for name in names for day in range(22, 31)))

    assert site.follow_advice("mass_zeros", "withdraw").events("rows.withdrawn")[0]["rows"] == 5

    index(site, "|".join(f"{name},2026-01-31,1550" for name in names))
    assert usage(site) == ["250 estimated", "250 estimated"]
