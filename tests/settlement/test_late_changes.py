"""A change to a day over six months before the newest settled day waits for approval."""

import pytest

from tests.settlement.plain import Plain


@pytest.fixture(scope="module")
def half_a_year(tmp_path_factory):
    site = Plain(tmp_path_factory.mktemp("late"), last_day="2026-08-01")
    site.add("cycle_reads", "S1,2026-01-21,2026-01-30,25,Dt")
    site.run("2026-07-31")
    return site


@pytest.fixture
def site(half_a_year, tmp_path):
    """Settled through 2026-07-31, so that 2026-01-31 is just six months old and 2026-01-30 is older."""
    return half_a_year.copied(tmp_path / "site")


def run(site):
    site.run("2026-07-31", status=None)


def usage(site):
    return [site.figures("L", "usage_dt", day)[0] for day in ("2026-01-30", "2026-01-31")]


def test_the_older_day_waits_without_blocking_a_close_and_is_billed_once_approved(site):
    site.add("meter_reads", "L1,2026-01-30,150,Dt|L1,2026-01-31,110,Dt")
    run(site)
    assert usage(site) == ["100", "110"]
    assert site.rows("report 2026-01-30")[0]["revision"] == "1"
    site("close 2026-01")
    site("verify")
    site.confirm("late_change")
    run(site)
    assert usage(site) == ["150", "110"]
    assert site.rows("report 2026-01-30")[0]["change_dt"] == "50"
    assert site.lines("2026-02")[0] == "2026-01 L balancing_charge 500 5.00"


def test_a_backdated_contract_waits_too(site):
    def contracts():
        run(site)
        return [site.rows(f"report 2026-01-{day}")[0]["dti_contract"] for day in (30, 31)]

    site.add("accounts", "L,Alder,csc_enhanced,K9,2026-01-30")
    assert contracts() == ["", "K9"]
    assert "L to the contract K9" in site.waiting("late_change")[0]["message"]
    site("verify")

    site.confirm("late_change")
    assert contracts() == ["K9", "K9"]


def test_an_approval_covers_only_the_change_that_was_shown(site):
    site.add("meter_reads", "L1,2026-01-30,150,Dt")
    run(site)
    site.confirm("late_change")
    site.add("meter_reads", "L1,2026-01-30,900,Dt")
    run(site)
    assert usage(site)[0] != "900"
    assert len(site.waiting("late_change")) == 1


def test_a_withdrawn_change_no_longer_waits(site):
    site.add("meter_reads", "L1,2026-01-30,150,Dt")
    run(site)
    site.undo()
    run(site)
    assert (usage(site), site.waiting("late_change")) == (["100", "100"], [])


@pytest.mark.parametrize("closed_first", [True, False], ids=["closed", "open"])
def test_late_weather_waits_in_the_reconciliation_too(site, closed_first):
    """Else the therms billed would no longer be the meter's: the 50 of the adjustment and 20 of ETU a day."""
    if closed_first:
        site("close 2026-01")
    site.add("weather", "2026-01-30,40")
    run(site)
    if not closed_first:
        site("close 2026-01")
    assert "2026-01 S balancing_charge 90 0.90" in site.lines()
    assert [line for line in site.lines("2026-02") if line.startswith("2026-01")] == []
    site.confirm("late_change")
    run(site)
    assert [line for line in site.lines("2026-02") if line.startswith("2026-01")] == [
        "2026-01 S reconciliation -3 -9.00"
    ]
    site("verify")


def test_late_weather_waits_in_a_read_that_is_booked_in_the_next_month(site):
    site.add("cycle_reads", "S1,2026-01-21,2026-02-09,47,Dt")
    site.add("weather", "2026-01-30,40")
    run(site)
    assert site.figures("S", "usage_dt") == ["2"]
    assert site.lines("2026-02", "reconciliation") == ["2026-02 S reconciliation 7 21.00"]
