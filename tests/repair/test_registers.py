"""Usage from registers follows from the indexes that stand."""

from itertools import permutations

import pytest

from tests.settlement.plain import Plain


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_an_actual_index_below_an_estimate_replaces_it_in_any_order(tmp_path, order):
    site = Plain(tmp_path, meter_reads=None, last_day="2026-01-31")
    rows = ["2026-01-29,1000,actual", "2026-01-30,1300,estimated", "2026-01-31,1100,actual"]
    for feed, point, day in [("meter_reads", "L1", "gas_day"), ("cycle_reads", "S1", "last_day")]:
        for at in order:
            site.load(feed, f"service_point,{day},register,quality,unit|{point},{rows[at]},therm", status=None)
    site.run()

    # 100 therms in two days, where S1's ETU is 40.
    assert [site.figures("L", "usage_dt basis", f"2026-01-{day}") for day in (30, 31)] == [["5", "estimated"]] * 2
    assert site.lines(item="reconciliation") == ["2026-01 S reconciliation 6 18.00"]
    site("verify")


def test_a_corrected_index_recounts_the_days_on_both_sides_and_a_closed_month_is_billed_the_difference(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    header = "service_point,gas_day,register,unit"
    site.load(
        "meter_reads", f"{header}|L1,2026-01-29,0,Dt|L1,2026-01-30,100,Dt|L1,2026-01-31,260,Dt|L1,2026-02-01,300,Dt"
    )
    site.run("2026-02-01")
    site("close 2026-01")

    site.load("meter_reads", f"{header}|L1,2026-01-31,200,Dt")
    site.run("2026-02-01")

    assert [site.figures("L", "usage_dt", day) for day in ("2026-01-31", "2026-02-01")] == [["100"], ["100"]]
    assert "2026-01 L balancing_charge -600 -6.00" in site.lines("2026-02")


def test_a_new_index_above_a_stored_later_one_is_the_one_that_is_named(tmp_path):
    site, header = Plain(tmp_path, meter_reads=None), "service_point,gas_day,register,unit"
    site.load("meter_reads", f"{header}|L1,2026-01-29,0,Dt|L1,2026-01-31,250,Dt")

    [fault] = site.load("meter_reads", f"{header}|L1,2026-01-30,300,Dt", status=1).events("import.fault")

    assert "line 2, register '300': it is above the next index, 250" in fault["message"]
