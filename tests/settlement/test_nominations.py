"""Deliveries, and what is assumed when nominations are missing."""

from tests.settlement.plain import Plain


def test_the_latest_cycle_of_each_contract_counts_whatever_order_they_come_in(plain):
    plain.add("nominations", "L,2026-01-30,empire,30,id2,E1|L,2026-01-30,empire,5,timely,E2")
    plain.add("nominations", "L,2026-01-30,empire,90,evening,E1")
    plain.run()
    assert plain.figures("L", "empire_dt reported_csc_dt") == ["35", "65"]


def test_a_silent_pipeline_is_repeated_for_seven_days_and_then_zero(plain):
    plain.add("nominations", "L,2026-01-30,empire,30")
    plain.run("2026-02-07")
    assert plain.figures("L", "empire_dt basis", "2026-02-06") == ["30", "estimated"]
    assert plain.figures("L", "empire_dt basis", "2026-02-07") == ["0", "estimated"]
    assert plain.figures("S", "empire_dt basis", "2026-02-07") == ["0", "actual"]


def test_every_account_is_held_on_the_eighth_day_without_any_nomination(tmp_path):
    site = Plain(tmp_path, nominations="L,2026-01-30,dti,100")
    site.run("2026-02-07", status=1)
    assert [row["basis"] for row in site.day("2026-02-06").values()] == ["estimated", "actual"]
    assert [row["basis"] for row in site.day("2026-02-07").values()] == ["held", "held"]


def test_an_account_that_stops_is_assumed_zero_on_the_first_day_only(plain):
    plain.add("nominations", "S,2026-01-30,dti,2")
    plain.run("2026-02-01")
    assert plain.figures("S", "dti_dt basis", "2026-01-31") == ["0", "estimated"]
    assert plain.figures("S", "dti_dt basis", "2026-02-01") == ["0", "actual"]


def test_assumed_nominations_block_the_close_until_they_are_confirmed(plain):
    plain.add("nominations", "L,2026-01-30,empire,30")
    plain.run()
    assert "2026-01-31" in plain("close 2026-01", status=1).err
    plain.confirm("assumed_nominations")
    plain("close 2026-01")
    plain("verify")


def test_the_real_nominations_clear_the_way_too(plain):
    plain.add("nominations", "L,2026-01-30,empire,30")
    plain.run()
    plain.add("nominations", "L,2026-01-31,empire,0")
    plain.run()
    assert plain.figures("L", "empire_dt basis", "2026-01-31") == ["0", "actual"]
    plain("close 2026-01")


def test_a_confirmation_does_not_cover_another_assumed_quantity(plain):
    plain.add("nominations", "L,2026-01-30,empire,30")
    plain.run()
    plain.confirm("assumed_nominations")
    plain.add("nominations", "L,2026-01-30,empire,300")
    plain.run()
    assert plain.figures("L", "empire_dt", "2026-01-31") == ["300"]
    plain("close 2026-01", status=1)


def test_an_unknown_accounts_nomination_counts_once_it_is_known(plain):
    assert "unknown" in plain.add("nominations", "N,2026-01-30,dti,12").err
    plain.run()
    assert "N" not in plain.day("2026-01-30")
    plain.add("accounts", "N,Cedar,csc_small")
    plain.run()
    assert plain.figures("N", "usage_dt reported_csc_dt") == ["0", "-12"]
