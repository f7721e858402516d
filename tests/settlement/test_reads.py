"""Which daily read counts, and what stands in for a missing one."""

from decimal import Decimal

import pytest

from tests.settlement.plain import Plain

USAGE = "usage_dt basis"


@pytest.mark.parametrize(("read", "basis"), [("2000", "actual"), ("2000.000001", "estimated")])
def test_a_read_is_high_only_over_ten_design_days(plain, read, basis):
    plain.add("meter_reads", f"L1,2026-01-30,{read},Dt")
    plain.run()
    assert plain.figures("L", USAGE) == ["2000" if basis == "actual" else "100", basis]
    assert len(plain.waiting("high_read")) == (basis == "estimated")


def test_a_confirmed_high_read_counts_but_the_next_one_waits_again(plain):
    plain.add("meter_reads", "L1,2026-01-30,2500,Dt")
    plain.run()
    plain.confirm("high_read")
    plain.run()
    assert plain.figures("L", USAGE) == ["2500", "actual"]
    assert plain.rows("report 2026-01-30")[0]["change_dt"] == "2400"
    plain.add("meter_reads", "L1,2026-01-30,25000,Dt")
    plain.run()
    assert plain.figures("L", USAGE) == ["2500", "estimated"]
    assert len(plain.waiting("high_read")) == 1
    plain("verify")


def test_a_corrected_high_read_no_longer_waits(plain):
    plain.add("meter_reads", "L1,2026-01-30,2500,Dt")
    plain.run()
    plain.add("meter_reads", "L1,2026-01-30,250,Dt")
    plain.run()
    assert (plain.figures("L", USAGE), plain.waiting("high_read")) == (["250", "actual"], [])


def test_a_first_estimate_is_the_etu_and_takes_nothing_from_later_days(tmp_path):
    site = Plain(tmp_path, meter_reads="L1,2026-01-31,700,Dt", service_points="L1,L,2020-01-01,,16,365000,200,300,25")
    site.run()
    assert site.figures("L", USAGE) == ["55", "estimated"]


def test_an_estimate_stands_until_a_read_replaces_it(tmp_path):
    site = Plain(tmp_path, meter_reads="L1,2026-01-30,80,Dt")
    site.run()
    estimate = site.figures("L", USAGE, "2026-01-31")
    assert estimate[1] == "estimated"
    site.add("meter_reads", "L1,2026-01-30,160,Dt")
    site.add("weather", "2026-01-31,50")
    site.run()
    assert site.figures("L", USAGE, "2026-01-31") == estimate
    site.add("meter_reads", "L1,2026-01-31,33,Dt")
    site.run()
    assert site.figures("L", USAGE, "2026-01-31") == ["33", "actual"]
    site("verify")


def test_a_senders_estimate_is_used_until_an_actual_comes_and_never_after(tmp_path):
    site = Plain(tmp_path, meter_reads="L1,2026-01-30,70,Dt,estimated")
    site.run()
    assert site.figures("L", USAGE) == ["70", "estimated"]
    site.add("meter_reads", "L1,2026-01-30,70,Dt")
    assert "ignored" in site.add("meter_reads", "L1,2026-01-30,90,Dt,estimated").err
    site.run()
    assert site.figures("L", USAGE) == ["70", "actual"]


def test_a_whole_day_outranks_hours_that_come_after_it(plain):
    plain.hours("L1", 5)
    plain.run()
    assert plain.figures("L", USAGE) == ["100", "actual"]


def test_hours_outrank_an_estimated_day_but_not_an_actual_one(tmp_path):
    site = Plain(tmp_path, meter_reads="L1,2026-01-30,70,Dt,estimated")
    site.hours("L1", 5)
    site.run()
    assert site.figures("L", USAGE) == ["120", "actual"]
    site.add("meter_reads", "L1,2026-01-30,110,Dt")
    site.run()
    assert site.figures("L", USAGE) == ["110", "actual"]


def test_a_day_that_lacks_an_hour_is_an_estimate(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    site.hours("L1", 5, count=23)
    site.run()
    usage, basis = site.figures("L", USAGE)
    assert (Decimal(usage) > 115, basis) == (True, "estimated")
    site.hours("L1", 5)
    site.run()
    assert site.figures("L", USAGE) == ["120", "actual"]


def test_a_volume_with_no_heat_content_holds_only_its_account(plain):
    plain.add("rates", "heat_content,2020-01-01,1000,2026-01-30")
    plain.add("meter_reads", "L1,2026-01-30,90,Mcf|L1,2026-01-31,90,Mcf")
    plain.run(status=1)
    assert plain.figures("L", USAGE) == ["90", "actual"]
    assert plain.figures("L", USAGE, "2026-01-31") == ["", "held"]
    assert plain.figures("S", USAGE, "2026-01-31") == ["2", "actual"]


def test_an_estimated_day_never_erases_actual_hours(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    site.hours("L1", 5, count=23)
    site.add("meter_reads", "L1,2026-01-30,10,Dt,estimated")
    site.run()
    assert Decimal(site.figures("L", "usage_dt")[0]) >= 115
