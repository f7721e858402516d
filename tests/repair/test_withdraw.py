"""Withdrawing single rows, dry runs, and files that are complete."""

import pytest

from tests.settlement.plain import Plain

# A feed, a wrong row, and the words that find it.
WRONG = [
    ("accounts", "L,Cedar,csc_enhanced,77,2026-01-30", "account=L from_day=1/30/2026"),
    ("service_points", "S1,T,2026-01-31,,5,7000,5,10.5,1", "'Service Point=S1' base_therms=10.50"),
    ("rates", "factor_of_adjustment,2020-01-01,1.05", "name=factor_of_adjustment"),
    ("weather", "2026-01-30,40", "gas_day=2026-01-30"),
    ("prices", "dawn,2026-01-29,2026-01-31,1", "'index=Dawn Ontario' first_day=2026-01-29 last_day=2026-01-31 low=1"),
    ("penalties", "2026-01-30,yes", "incurred=Y"),
    ("meter_reads", "L1,2026-01-30,1500,therm", "unit=THERMS"),
    ("nominations", "L,2026-01-30,empire,500,final,K1|L,2026-01-31,empire,5,final,K1", "contract=K1"),
    ("cycle_reads", "S1,2026-01-21,2026-01-31,11,Dt", "service_point=S1 last_day=2026-01-31"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("feed", "row", "words"), WRONG, ids=[feed for feed, *_ in WRONG])
def test_what_it_replaced_comes_back_and_undo_or_an_import_reverses_it(plain, feed, row, words):
    plain.add("nominations", "L,2026-01-30,empire,130|L,2026-01-31,empire,130")
    plain.add("cycle_reads", "S1,2026-01-21,2026-01-30,25,Dt")
    before = plain.january()
    plain.add(feed, row)
    plain.add(feed, row)
    wrong = plain.january()

    assert plain.withdraw(f"{feed} {words}")
    assert plain.january() == before != wrong
    plain.undo()
    assert plain.january() == wrong
    plain.withdraw(f"{feed} {words}")
    plain.add(feed, row)
    assert plain.january() == wrong
    plain("verify")


def test_it_prints_the_rows_and_keeps_who_and_why(plain):
    plain.run()
    plain.add("meter_reads", "L1,2026-01-30,150,Dt")
    number = plain.newest_import()
    plain.run()

    (row,) = plain.rows("withdraw meter_reads gas_day=2026-01-30 --reason 'another meter' --by night-shift")
    plain.run()

    assert (row["service_point"], row["quantity"], row["import"], row["line"]) == ("L1", "150", str(number), "2")
    listed = plain.rows("imports")[-1]
    assert (listed["status"], listed["by"], listed["reason"]) == ("withdrawal", "night-shift", "another meter")
    said = plain("explain 2026-01-30 L").out
    assert "withdraw gas_day=2026-01-30, by night-shift" in said
    assert "meter_reads.csv, line 2 (import 6)" in said


def test_one_hour_can_be_withdrawn(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    site.hours("L1", 5)
    site.hours("L1", 7, count=2)
    site.withdraw("meter_reads 'interval_start=2026-01-30 11:00'")
    site.run()
    assert site.figures("L", "usage_dt basis") == ["122", "actual"]


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("meter_reads service_point=L9", 1, "no current row"),
        ("meter_reads servce_point=L1", 2, "did you mean service_point"),
        ("meter_reads gas_day=soon", 2, "gas_day=soon"),
        ("meter_reads L1", 2, "FIELD=VALUE"),
        ("meter_read gas_day=2026-01-30", 2, "did you mean meter_reads"),
        ("accounts account=L", 1, "service points still name it"),
    ],
)
def test_what_cannot_be_withdrawn_is_said_and_changes_nothing(plain, words, status, said):
    before = plain.tables()
    assert said in plain(f"withdraw {words} --reason x", status=status).err
    assert plain.tables() == before


def test_every_dry_run_shows_its_effect_and_stores_nothing(plain):
    plain.add("rates", "dpo_asset_cost,2020-01-01,70|csc_admin_charge,2020-01-01,0")
    plain.withdraw("rates name=filed_balancing_csc")
    plain.run()
    plain("close 2026-01")
    plain.add("rates", "dpo_asset_cost,2020-01-01,140")
    plain.add("meter_reads", "L1,2026-01-31,9000,Dt")
    plain.add("meter_reads", "L1,2026-01-30,150,Dt")
    plain.run("2026-02-28")
    before = plain.tables()

    for line, shown in {
        f"undo {plain.newest_import()} --reason x": "2026-01-30,L,reported_csc_dt,150,100",
        "withdraw meter_reads gas_day=2026-01-30 --reason x": "2026-01-30 L reported_csc_dt: 150 -> 100",
        "confirm --kind high_read --reason x": "2026-01-31,L,reported_csc_dt,100,9000",
        "rerate 2026-01 --reason x": "2026-02,L,balancing_charge amount,5.00,30.00,prior period 2026-01",
        "close 2026-02": "2026-02,2026-01,Alder,L,balancing_charge,500,therm,0.01,5.00",
        f"import nominations {plain.file('account,gas_day,pipeline,quantity|L,2026-02-02,dti,9000')}": "doubted",
    }.items():
        result = plain(f"{line} --dry-run --format csv")
        assert shown in result.out + result.err
    assert plain.tables() == before


def test_a_complete_schedule_replaces_its_day_and_pipeline_up_to_its_latest_cycle(plain):
    plain.add(
        "nominations", "L,2026-01-30,empire,10,timely,A|S,2026-01-30,empire,1,timely|L,2026-01-30,empire,20,id1,B"
    )
    plain.add("nominations", "L,2026-01-30,empire,5,timely,C", options="--complete")
    number = plain.newest_import()
    plain.run()
    assert [plain.figures(name, "empire_dt dti_dt") for name in "LS"] == [["25", "100"], ["0", "0"]]
    plain.undo(number)
    plain.run()
    assert [plain.figures(name, "empire_dt") for name in "LS"] == [["30"], ["1"]]


def test_without_that_a_nomination_that_is_outranked_or_sent_again_is_warned_of(plain):
    assert "later cycle final" in plain.add("nominations", "L,2026-01-30,dti,90,timely").err
    assert "--complete" in plain.add("nominations", "L,2026-01-30,dti,100,final,K1").err
    assert (
        plain.add("nominations", "S,2026-01-30,dti,1,final,A|S,2026-01-30,dti,1,final,B").events("import.warning") == []
    )


@pytest.mark.parametrize(
    ("count", "kept", "is_refused"), [(20, 0, False), (21, 0, True), (103, 82, False), (102, 81, True)]
)
def test_a_complete_extract_may_end_a_fifth_of_the_points_or_twenty(plain, count, kept, is_refused):
    rows = ["L1,L,2020-01-01,,16,365000,200", "S1,S,2020-01-01,,5,7000,5,10,1"]
    rows += [f"T{number},T,2020-01-01,,5,700,1,10,0" for number in range(count)]
    plain.add("service_points", "|".join(rows))
    extract, options = "|".join(rows[: 2 + kept]), "--complete --as-of 2026-01-31"

    if is_refused:
        assert "--force" in plain.add("service_points", extract, status=1, options=options).err
        options += " --force"
    plain.add("service_points", extract, options=options)
    plain.run()

    assert [plain.day(day).get("T", {}).get("usage_dt", "0") for day in ("2026-01-30", "2026-01-31")] == [
        str(count),
        str(kept),
    ]
    assert plain.add("service_points", extract, options=options).events("import.loaded")[0]["changed"] == 0
    plain("verify")


def test_only_a_schedule_or_an_extract_can_be_complete(plain):
    assert "can be complete" in plain.add("weather", "2026-01-30,5", status=2, options="--complete").err
    with (plain.folder / "gasday.toml").open("a") as configuration:
        configuration.write("\n[feeds.weather]\ncomplete = true\n")
    assert "feeds.weather: only a file of nominations or service_points" in plain("status", status=2).err


@pytest.mark.parametrize(
    ("file", "words", "hdd"),
    [
        ("gas_day,mean_f|2026-01-30,25", "date=2026-01-30 mean_f=25", "40"),
        ("gas_day,high_f,low_f|2026-01-30,30,20", "gas_day=2026-01-30 high=30 low=20", "40"),
        ("gas_day,mean_f,unit|2026-01-30,-5,C", "gas_day=2026-01-30 mean_f=-5 temperature_unit=C", "42"),
        ("observed_at,temperature|2026-02-03T11:00-05:00,23", "temperature=23", ""),
    ],
)
def test_weather_is_withdrawn_by_the_fields_that_it_was_loaded_with(plain, file, words, hdd):
    plain.load("weather", file)

    assert [row["hdd"] and row["hdd"].removesuffix(".0") for row in plain.withdraw(f"weather {words}")] == [hdd]


@pytest.mark.parametrize("words", ["mean_f=70", "gas_day=2026-01-30 high_f=60"])
def test_a_temperature_that_does_not_tell_one_days_hdd_is_refused(plain, words):
    assert "a day is stored as its hdd" in plain(f"withdraw weather {words} --reason x", status=2).err


@pytest.mark.parametrize("words", ["weather temperature_unit=C", "weather mean_f=", "prices last_day="])
def test_fields_that_narrow_nothing_are_refused(plain, words):
    assert "would match every row" in plain(f"withdraw {words} --reason x", status=2).err


def test_one_weather_observation_can_be_withdrawn(plain):
    plain.load("weather", "observed_at,temperature|2026-02-03T11:00-05:00,30|2026-02-03T12:00-05:00,31")

    (row,) = plain.withdraw("weather observed_at=2026-02-03T12:00")

    assert (row["observed_at"], row["temperature_f"]) == ("2026-02-03T17:00:00Z", "31")


@pytest.mark.parametrize(("words", "days"), [("", []), ("to_day=2026-01-30", ["2026-01-30", "2026-01-31"])])
def test_a_point_that_an_extract_ended_is_withdrawn_whole_unless_its_end_is_named(plain, words, days):
    plain.add("service_points", "T1,T,2020-01-01,,5,700,1,10,0")
    extract = "L1,L,2020-01-01,,16,365000,200|S1,S,2020-01-01,,5,7000,5,10,1"
    plain.add("service_points", extract, options="--complete --as-of 2026-01-31")

    plain.withdraw(f"service_points service_point=T1 {words}")
    plain.run()

    assert [day for day in ("2026-01-30", "2026-01-31") if "T" in plain.day(day)] == days


@pytest.mark.parametrize(
    ("typed", "quantity"),
    [("2026-11-01T01:00", "1"), ("2026-11-01T01:00-05:00", "2"), ("'11/1/2026 1:00 AM EDT'", "1")],
)
def test_either_of_the_hours_that_the_clocks_repeat_can_be_withdrawn(plain, typed, quantity):
    reads = "L1,2026-11-01T01:00-04:00,1,Dt|L1,2026-11-01T01:00-05:00,2,Dt"
    plain.load("meter_reads", f"service_point,interval_start,quantity,unit|{reads}")

    assert [row["quantity"] for row in plain.withdraw(f"meter_reads interval_start={typed}")] == [quantity]


@pytest.mark.parametrize("typed", ["0001-01-01T00:00", "9999-12-31T23:00", "10:00"])
def test_a_time_that_no_row_can_have_is_a_wrong_call(plain, typed):
    plain.withdraw(f"meter_reads interval_start={typed}", status=2)
