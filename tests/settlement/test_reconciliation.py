"""Cycle reads against ETU. Unless a test says otherwise, ETU is 2 Dt a day and the rate $3."""

import pytest

from tests.settlement.plain import Plain, each_day


def reconciled(site, month="2026-01", status=0):
    """Each line as `account quantity amount`."""
    site.run()
    return [line[8:].replace(" reconciliation", "") for line in site.lines(month, "reconciliation", status)]


def test_the_adjustment_is_billed_without_the_factor_and_joins_the_balancing_charge(plain):
    plain.add("rates", "factor_of_adjustment,2020-01-01,1.05")
    plain.add("cycle_reads", "S1,2026-01-21,2026-01-30,250,therm")
    plain.run()
    assert plain.lines()[1:] == ["2026-01 S balancing_charge 90 0.90", "2026-01 S reconciliation 5 15.00"]


@pytest.mark.parametrize(
    ("spike", "amount"),
    [("2025-12-30", "300.00"), ("2025-12-31", "310.00"), ("2026-01-29", "310.00"), ("2026-01-30", "300.00")],
)
def test_the_rate_is_the_mean_of_the_thirty_days_before(plain, spike, amount):
    # Niagara at $9 makes that day's price $6, which adds ten cents to the mean.
    plain.add("prices", f"niagara,{spike},{spike},,9")
    plain.add("cycle_reads", "S1,2026-01-30,2026-01-30,102,Dt")
    plain.confirm("high_cycle_read")
    assert reconciled(plain) == [f"S 100 {amount}"]


@pytest.mark.parametrize(("niagara", "amount"), [("3.0029", "3000.00"), ("3.003", "3000.10")])
def test_the_rate_is_rounded_to_four_decimals(plain, niagara, amount):
    plain.add("prices", f"niagara,2026-01-10,2026-01-10,,{niagara}")
    plain.add("cycle_reads", "S1,2026-01-30,2026-01-30,1002,Dt")
    plain.confirm("high_cycle_read")
    assert reconciled(plain) == [f"S 1000 {amount}"]


def test_a_switch_inside_a_read_shares_it_by_etu(plain):
    # The ETU is 2 Dt in S and 6 Dt in T, and the read is half as much again.
    plain.add("weather", "2026-01-31,50")
    plain.add("service_points", "S1,T,2026-01-31,,5,7000,5,10,1")
    plain.add("cycle_reads", "S1,2026-01-30,2026-01-31,12,Dt")
    assert reconciled(plain) == ["S 1 3.00", "T 3 9.00"]


def test_with_no_etu_a_read_is_spread_evenly(plain):
    plain.add("service_points", "S1,S,2020-01-01,,5,7000,5,0,0|S1,T,2026-01-31,,5,7000,5,0,0")
    plain.add("cycle_reads", "S1,2026-01-28,2026-01-31,12,Dt")
    assert reconciled(plain) == ["S 9 27.00", "T 3 9.00"]


def test_days_that_no_small_account_held_weigh_but_are_billed_to_nobody(plain):
    plain.add("service_points", "S2,T,2026-01-23,2026-01-26,5,7000,5,10,1")
    plain.add("cycle_reads", "S2,2026-01-21,2026-01-30,30,Dt")
    assert reconciled(plain) == ["T 4 12.00"]


def test_a_volume_takes_the_heat_content_of_its_last_day(plain):
    plain.add("rates", "heat_content,2026-01-30,1100,2026-01-30")
    plain.add("cycle_reads", "S1,2026-01-21,2026-01-30,200,Ccf")
    assert reconciled(plain) == ["S 2 6.00"]


def test_a_read_is_booked_in_the_month_of_its_last_day(plain):
    plain.add("cycle_reads", "S1,2026-01-23,2026-02-01,25,Dt")
    plain.run("2026-02-01")
    assert (reconciled(plain), reconciled(plain, "2026-02", None)) == ([], ["S 5 15.00"])


def test_a_read_that_ends_before_the_sites_first_month_is_not_lost_in_silence(plain):
    plain.add("weather", each_day("{},10", "2025-12-22", "2025-12-31"))
    said = plain.add("cycle_reads", "S1,2025-12-22,2025-12-31,25,Dt")
    assert "kept but never billed" in said.events("import.warning")[0]["message"]
    assert reconciled(plain) == []


@pytest.mark.parametrize("order", [1, -1])
def test_a_shared_read_date_belongs_to_the_earlier_read(plain, order):
    for row in ["S1,2026-01-11,2026-01-20,21,Dt", "S1,2026-01-20,2026-01-30,22,Dt"][::order]:
        assert "gap" not in plain.add("cycle_reads", row).err
    assert reconciled(plain) == ["S 3 9.00"]


@pytest.mark.parametrize(("first_day", "warns"), [("2026-01-21", False), ("2026-01-22", True)])
def test_a_gap_between_reads_is_a_warning(plain, first_day, warns):
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,20,Dt")
    assert ("gap" in plain.add("cycle_reads", f"S1,{first_day},2026-01-30,20,Dt").err) == warns


@pytest.mark.parametrize(
    ("second_file", "status", "line"),
    [
        pytest.param("S1,2026-01-11,2026-01-20,22,Dt", 0, "S 2 6.00", id="the same days"),
        pytest.param("S1,2026-01-11,2026-01-15,11,Dt|S1,2026-01-16,2026-01-20,12,Dt", 0, "S 3 9.00", id="in two"),
        pytest.param("S1,2026-01-11,2026-01-30,44,Dt", 0, "S 4 12.00", id="longer"),
        pytest.param("S1,2026-01-11,2026-01-19,22,Dt", 1, "S 1 3.00", id="a day uncovered"),
        pytest.param("S1,2026-01-19,2026-01-30,22,Dt", 1, "S 1 3.00", id="two days shared"),
        pytest.param("S1,2026-01-20,2026-01-20,22,Dt", 1, "S 1 3.00", id="one day, on the read date"),
        pytest.param("S1,2026-01-11,2026-01-20,22,Dt,estimated", 0, "S 1 3.00", id="an estimate"),
    ],
)
def test_a_rebill_must_cover_what_it_cancels(plain, second_file, status, line):
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,21,Dt")
    plain.add("cycle_reads", second_file, status)
    assert reconciled(plain) == [line]


@pytest.mark.parametrize(("resumes", "status", "amount"), [("2026-01-16", 0, "15.00"), ("2026-01-17", 1, "?")])
def test_a_price_stands_in_for_five_days_and_then_the_amount_is_pending(tmp_path, resumes, status, amount):
    niagara = f"niagara,2025-11-01,2026-01-10,3,3|niagara,{resumes},2026-01-31,3,3"
    site = Plain(tmp_path, prices=f"{niagara}|south_point,2025-11-01,2026-01-31,3,3")
    site.add("cycle_reads", "S1,2026-01-21,2026-01-30,25,Dt")
    assert reconciled(site, status=status) == [f"S 5 {amount}"]
