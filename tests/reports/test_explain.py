from tests.settlement.plain import Plain

READS = "service_point,gas_day,quantity,unit"


def explained(gasday, words):
    return " ".join(gasday(f"explain {words}").out.split())


def test_the_worked_example_is_shown_with_its_numbers_leaves_and_lines(worked):
    worked("run --through 2026-01-14")
    said = explained(worked, "2026-01-14 ALDER-L")

    assert "negative_csc_dt = max(0, empire_dt − adjusted_usage_dt) [Reading 4] = max(0, 1000 − 950.4) = 49.6" in said
    assert "raw_csc_dt = adjusted_usage_dt − empire_dt [leaf 127.38, revision 9]" in said
    assert "= 49.6 × (3.105 + 0.0412 + 0.0238) − 49.6 × 0 = 157.232" in said
    assert "= 49.6 × (2.87 + 0.0731) − 49.6 × 0 = 145.97776" in said
    assert "rounded to -145.98" in said
    assert "dti_variable_fuel = 0.0731 ($ per Dt, from 2000-01-01, source: made up)" in said
    for place in ("rates.csv, line 7", "prices.csv, line 3", "nominations.csv, line 2", "meter_reads.csv, line 3"):
        assert place in said
    # The timely cycle on line 3 was replaced by intraday 2.
    assert "nominations.csv, line 3" not in said


def test_a_small_account_shows_its_etu_and_can_list_its_points(worked):
    worked("run --through 2026-01-14")
    said = explained(worked, "2026-01-14 ALDER-S --points")

    assert "[Reading 3] = (51.75 + 6.75 × 40) / 10 = 32.175" in said
    assert "= 32.175 × 1.0125 = 32.5771875, rounded to 32.577188" in said
    assert "00302 7 31.25 3.5" in said
    assert "service_points.csv, line 6" in said


def test_each_version_says_what_changed_and_why(worked):
    worked("run --through 2026-01-14")
    worked.load("meter_reads", f"{READS}|00101,2026-01-14,7250,therm", "--by night-shift")
    worked("run --through 2026-01-14")
    worked("undo 8 --reason 'the wrong meter' --by day-shift")
    worked("run --through 2026-01-14")
    said = explained(worked, "2026-01-14 ALDER-L")

    assert "reported_csc_dt: 0 -> 75" in said
    assert "point 00101: 6004 therm -> 7250 therm" in said
    assert "meter_reads.csv, by night-shift" in said
    assert "after the undo of import 8" in said
    assert ": the wrong meter" in said
    assert "= 1075 − 1000 = 75" in explained(worked, "2026-01-14 ALDER-L --version 2")


def test_an_estimate_names_its_method_and_a_hold_its_cause(pools):
    pools.load_case("worked-day", "weather", "nominations")
    pools.load("rates", "name,from_day,to_day,value|factor_of_adjustment,2000-01-01,2026-01-13,1.0125")
    pools("run --through 2026-01-14", status=1)

    assert "00201 320 estimated no read: ETU, (800 + 60 × 40) / 10" in explained(pools, "2026-01-14 BIRCH-L")
    assert "held for want of the rate factor_of_adjustment" in explained(pools, "2026-01-14 ALDER-S")


def test_what_cannot_be_explained_is_said_plainly(worked):
    assert "did you mean ALDER-L?" in worked("explain 2026-01-14 alder-l", status=1).err
    assert "is not settled" in worked("explain 2026-01-14 ALDER-L", status=1).err


def test_a_cycle_read_that_spans_a_switch_shows_each_accounts_share(tmp_path):
    site = Plain(tmp_path, cycle_reads="S1,2026-01-22,2026-01-31,30,Dt")
    site.add("service_points", "S1,T,2026-01-29,,5,7000,5,10,1")
    site.run()

    whole = "S1 30 Dt, actual 2026-01-22 to 2026-01-31"
    assert f"{whole} 2026-01-22 2026-01-28 21 14 7 21" in explained(site, "2026-01 S")
    assert f"{whole} 2026-01-29 2026-01-31 9 6 3 9" in explained(site, "2026-01 T")

    birch = explained(site, "2026-01 T --esco Birch")
    assert "S1 actual 2026-01-29 2026-01-31 9 6 3 9 10 1" in birch
    assert "30 Dt" not in birch


def test_an_esco_is_shown_the_same_calculation_and_changes_without_files_or_operators(worked):
    worked("run --through 2026-01-14")
    worked.load("meter_reads", f"{READS}|00101,2026-01-14,6000,therm", "--by night-shift")
    worked("run --through 2026-01-14")
    said = explained(worked, "2026-01-14 ALDER-L --esco 'Alder Energy'")

    assert "= 50 × (2.87 + 0.0731) − 50 × 0 = 147.155" in said
    assert "dti_variable_fuel = 0.0731 ($ per Dt, from 2000-01-01)" in said
    assert "point 00101: 6004 therm -> 6000 therm" in said
    assert not [word for word in (".csv", "night-shift", "made up") if word in said]


def test_a_volume_with_no_heat_content_is_not_shown_as_zero(plain):
    plain.withdraw("rates name=heat_content")
    plain.load("nominations", "account,gas_day,pipeline,quantity,unit|L,2026-01-30,empire,100,Mcf")
    plain.run(status=1)

    explained = plain("explain 2026-01-30 L").out

    assert "heat_content" in explained and "empire nomination = 0" not in explained
