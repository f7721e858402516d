"""An ESCO has one account in a service, and an account that has settled days stays what it is."""

import pytest


@pytest.mark.parametrize("changed", ["L,Alder,daily", "L,Cedar,csc_enhanced"])
def test_service_and_esco_are_fixed_once_days_are_settled(plain, changed):
    plain.add("accounts", changed)
    plain.add("accounts", "L,Alder,csc_enhanced")
    plain.run()
    assert "settled" in plain.add("accounts", changed, status=1).err
    plain.run()
    assert plain.figures("L", "esco service") == ["Alder", "csc_enhanced"]


def test_an_account_with_no_figures_may_still_change(plain):
    plain.run()
    plain.add("accounts", "T,Cedar,daily")
    plain.add("nominations", "T,2026-01-30,dti,4")
    plain.run()
    assert plain.figures("T", "esco service imbalance_dt") == ["Cedar", "daily", "4"]


@pytest.mark.parametrize("rows", ["D,Cedar,daily|M,Alder,csc_enhanced", "D,Cedar,daily|E,Cedar,daily"])
def test_a_second_account_in_a_service_refuses_the_whole_file(plain, rows):
    assert "only one" in plain.add("accounts", rows, status=1).err
    assert "unknown account" in plain.add("service_points", "D1,D,2020-01-01,,3,90000", status=1).err
