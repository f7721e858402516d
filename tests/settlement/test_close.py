"""Closing a month, and billing what changes in it afterwards."""

import pytest

from tests.settlement.plain import Plain

JANUARY = ["2026-01 L balancing_charge 2000 20.00", "2026-01 S balancing_charge 40 0.40"]


@pytest.fixture
def closed(plain):
    plain.run()
    plain("close 2026-01")
    return plain


def prior(site, month="2026-02"):
    site.run()
    return [line for line in site.lines(month, status=None) if line.startswith("2026-01")]


def test_a_refused_close_names_all_that_stands_in_the_way(tmp_path):
    site = Plain(tmp_path, prices=None)
    site.add("rates", "factor_of_adjustment,2020-01-01,1,2026-02-01|filed_balancing_csc,2020-01-01,0.01,2026-01-31")
    site.add("nominations", "L,2026-02-01,empire,130")
    site.run("2026-02-02", status=1)
    said = site("close 2026-02", status=1).err
    obstacles = ["close 2026-01", "2026-02-03", "factor_of_adjustment", "dawn", "dpo_asset_cost", "gasday confirm"]
    assert [words for words in obstacles if words not in said] == []


def test_a_close_does_not_freeze_figures_that_an_import_has_made_stale(plain):
    plain.run()
    plain.add("meter_reads", "L1,2026-01-30,150,Dt")
    assert "gasday run" in plain("close 2026-01", status=1).err


def test_a_correction_leaves_the_closed_month_alone_and_is_billed_in_the_next(closed):
    closed.add("meter_reads", "L1,2026-01-30,150,Dt")
    assert prior(closed) == ["2026-01 L balancing_charge 500 5.00"]
    assert closed.lines() == JANUARY
    assert prior(closed, "2026-03") == []


def test_a_correction_that_is_taken_back_after_it_was_billed_is_credited(closed):
    closed.add("meter_reads", "L1,2026-01-30,150,Dt")
    closed.run("2026-02-28")
    closed("close 2026-02")
    closed.undo()
    assert prior(closed, "2026-03") == ["2026-01 L balancing_charge -500 -5.00"]
    closed("verify")


def test_a_late_switch_moves_the_charge_between_accounts(closed):
    closed.add("service_points", "S1,T,2020-01-01,,5,7000,5,10,1")
    assert prior(closed) == ["2026-01 S balancing_charge -40 -0.40", "2026-01 T balancing_charge 40 0.40"]


def test_a_computed_rate_is_frozen_but_a_filed_one_reprices_the_month(plain):
    plain.add("rates", "filed_balancing_csc,2020-01-01,0.01,2020-12-31")
    plain.add("rates", "dpo_asset_cost,2020-01-01,70|csc_admin_charge,2020-01-01,0")
    plain.run()
    plain("close 2026-01")
    plain.add("rates", "dpo_asset_cost,2020-01-01,700")
    assert (prior(plain), plain.rates()["balancing_csc"]) == ([], "0.01")
    plain.add("rates", "filed_balancing_csc,2026-01-01,0.02")
    assert prior(plain) == ["2026-01 L balancing_charge 0 20.00", "2026-01 S balancing_charge 0 0.40"]
    assert plain.lines() == JANUARY


def test_an_earlier_read_that_comes_late_takes_its_read_date_from_a_closed_month(plain):
    plain.add("cycle_reads", "S1,2026-01-20,2026-01-30,22,Dt")
    plain.run()
    plain("close 2026-01")
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,20,Dt")
    assert prior(plain) == ["2026-01 S balancing_charge 20 0.20", "2026-01 S reconciliation 2 6.00"]


def test_a_rebill_that_ends_in_the_next_month_takes_the_read_out_of_the_closed_one(plain):
    plain.add("cycle_reads", "S1,2026-01-21,2026-01-30,25,Dt")
    plain.run()
    plain("close 2026-01")
    plain.add("cycle_reads", "S1,2026-01-21,2026-02-09,47,Dt")
    plain.run("2026-02-28")
    assert plain.lines("2026-02", "reconciliation") == [
        "2026-01 S reconciliation -5 -15.00",
        "2026-02 S reconciliation 7 21.00",
    ]


def test_a_closed_month_that_has_become_held_blocks_the_next_close(closed):
    closed.add("rates", "factor_of_adjustment,2020-01-01,1,2026-01-30|factor_of_adjustment,2026-02-01,1")
    closed.run("2026-02-28", status=1)
    assert "factor_of_adjustment" in closed("close 2026-02", status=1).err
    assert closed.lines() == JANUARY


def test_a_transition_charge_is_pending_and_not_refunded_while_its_days_are_held(plain):
    plain.add("service_points", "L1,L,2020-01-01,,3,365000,200,,,1990-01-01")
    plain.add("meter_reads", "L1,2026-01-30,100,Mcf|L1,2026-01-31,100,Mcf")
    plain.add("rates", "filed_transition_cost,2020-01-01,0.005")
    plain.run()
    plain("close 2026-01")
    plain.add("rates", "heat_content,2020-01-01,1000,2025-12-31")
    plain.run(status=1)
    assert plain.lines("2026-02", "transition", status=1) == ["2026-01 L transition_cost ? ?"]
