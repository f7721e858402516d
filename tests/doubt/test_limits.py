"""Each limit of doubt, on both sides of it, and the ways out of each question."""

from datetime import date

import pytest
from freezegun import freeze_time

from gasday.store import meter_reads
from tests.settlement.plain import Plain, each_day

# The kind, its feed, a row at the limit, and one just over it.
EDGES = [
    ("high_read", "meter_reads", "L1,2026-01-30,2000,Dt", "L1,2026-01-30,2000.000001,Dt"),
    ("high_nomination", "nominations", "L,2026-01-30,empire,2000", "L,2026-01-30,empire,2000.1"),
    # S's design day is 5 Dt, so only the floor of 1,000 Dt counts.
    ("high_nomination", "nominations", "S,2026-01-30,dti,1000", "S,2026-01-30,dti,1000.1"),
    # Ten days' ETU is 200 therms, and one day's is 20.
    ("high_cycle_read", "cycle_reads", "S1,2026-01-22,2026-01-31,200,Dt", "S1,2026-01-22,2026-01-31,200.1,Dt"),
    ("high_cycle_read", "cycle_reads", "S1,2026-01-31,2026-01-31,1019,Ccf", "S1,2026-01-31,2026-01-31,1020,Ccf"),
    ("impossible_rate", "rates", "factor_of_adjustment,2026-01-30,1.2", "factor_of_adjustment,2026-01-30,1.21"),
    ("impossible_rate", "rates", "factor_of_adjustment,2026-01-30,0.9", "factor_of_adjustment,2026-01-30,0.89"),
    ("impossible_rate", "rates", "heat_content,2026-01-30,800", "heat_content,2026-01-30,1.03"),
    ("impossible_rate", "rates", "tolerance_band,2026-01-30,1", "tolerance_band,2026-01-30,10"),
]
WILD = {
    "high_read": ("meter_reads", "L1,2026-01-30,9000,Dt"),
    "high_nomination": ("nominations", "L,2026-01-30,empire,9000"),
    "high_cycle_read": ("cycle_reads", "S1,2026-01-22,2026-01-26,9000,Dt|S1,2026-01-27,2026-01-31,9,Dt"),
    "impossible_rate": ("rates", "factor_of_adjustment,2020-01-01,10.125"),
}


def outcome(site):
    site.run()
    return [row["reported_csc_dt"] for row in site.rows("report 2026-01-30")], site.lines(status=None)


@pytest.mark.parametrize(("kind", "feed", "believed", "doubted"), EDGES)
def test_a_row_is_doubted_only_beyond_its_limit(plain, kind, feed, believed, doubted):
    plain.add(feed, believed)
    assert plain.waiting(kind) == []
    (raised,) = plain.add(feed, doubted).events("exception.raised")
    assert raised["kind"] == kind
    plain.add(feed, believed)
    assert plain.waiting(kind) == []


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def site(request, tmp_path):
    if request.param == "postgres":
        request.getfixturevalue("postgres")
    site = Plain(tmp_path, last_day="2026-01-31", cycle_reads="S1,2026-01-22,2026-01-31,25,Dt")
    site.add("nominations", "L,2026-01-30,empire,30|L,2026-01-31,empire,30")
    return site


@pytest.mark.parametrize("kind", WILD)
def test_a_wild_correction_moves_nothing_until_the_command_in_its_question_is_run(site, kind):
    before = outcome(site)
    site.add(*WILD[kind])
    assert (outcome(site), site.revisions()) == (before, 1)
    bases = {row["basis"] for row in site.day("2026-01-30").values()}
    assert ("estimated" in bases) == (kind != "high_cycle_read")

    site.follow_advice(kind, "withdraw")
    withdrawal = site.newest_import()
    assert (outcome(site), site.waiting(kind)) == (before, [])
    assert {row["basis"] for row in site.day("2026-01-30").values()} == {"actual"}

    site.undo(withdrawal)
    site.follow_advice(kind, "confirm")
    assert outcome(site) != before
    site("verify")


@pytest.mark.parametrize("kind", WILD)
def test_a_confirmation_does_not_cover_the_value_when_it_comes_anew_after_a_repair(plain, kind):
    before = outcome(plain)
    plain.add(*WILD[kind])
    wild = plain.newest_import()
    plain.confirm(kind)
    plain.undo(wild)

    plain.add(*WILD[kind])

    assert len(plain.waiting(kind)) == 1
    plain.confirm(kind)
    assert (plain.waiting(kind), outcome(plain) == before) == ([], False)


@pytest.mark.parametrize("kind", WILD)
def test_a_confirmation_outlasts_repairs_that_leave_its_row_standing(plain, kind):
    plain.add(*WILD[kind])
    first = plain.newest_import()
    plain.confirm(kind)
    confirmed = outcome(plain)
    plain.add(*WILD[kind])

    plain.undo(first)

    assert (plain.waiting(kind), outcome(plain)) == ([], confirmed)


def test_a_point_with_no_design_day_is_judged_by_its_year_and_its_history(plain):
    # 1% of 365,000 therms is 365 Dt. Each row is in turn 10 × that, 10 × the largest read, and over both.
    plain.add("service_points", "L1,L,2020-01-01,,16,365000")
    plain.add("meter_reads", "L1,2025-11-01,3650,Dt|L1,2026-01-31,36500,Dt|L1,2026-02-01,365000.1,Dt")
    assert [row["gas_day"] for row in plain.waiting("high_read")] == ["2026-02-01"]
    # The first read is 91 days before 31 January, and no longer counts once it is a day older.
    plain.add("meter_reads", "L1,2025-10-31,3650,Dt")
    plain.withdraw("meter_reads gas_day=2025-11-01")
    assert [row["gas_day"] for row in plain.waiting("high_read")] == ["2026-02-01", "2026-01-31"]


def test_rows_are_judged_when_their_point_account_or_weather_comes(plain):
    plain.add("meter_reads", "N1,2026-01-30,9000,Dt")
    plain.add("nominations", "N,2026-01-30,dti,9000")
    plain.add("cycle_reads", "S1,2025-12-20,2026-01-10,9000,Dt")
    assert [plain.waiting(kind) for kind in WILD] == [[]] * 4

    plain.add("accounts", "N,Cedar,csc_enhanced")
    plain.add("service_points", "N1,N,2020-01-01,,16,36500,20")
    plain.add("weather", each_day("{},10", "2025-12-20", "2025-12-31"))

    assert [len(plain.waiting(kind)) for kind in WILD] == [1, 1, 1, 0]


def test_a_row_keeps_the_limits_that_it_was_imported_under(plain):
    plain.add("meter_reads", "L1,2026-01-30,900,Dt")
    plain.configure("[doubt]\nhigh_read_times = 2\nfactor_of_adjustment = [1.01, 1.05]")
    plain.add("meter_reads", "L1,2026-01-30,900,Dt|L1,2026-01-31,900,Dt")
    plain.add("rates", "dti_overinjection,2019-01-01,1")

    assert [row["gas_day"] for row in plain.rows("exceptions") if row["kind"] in WILD] == ["2026-01-31"]


def test_the_lapsed_value_before_a_doubted_rate_stands_in_and_with_none_the_account_is_held(plain):
    plain.add("rates", "factor_of_adjustment,2020-01-01,1.1,2026-01-30|factor_of_adjustment,2026-01-31,11")
    plain.run()
    assert plain.figures("S", "adjusted_usage_dt basis", "2026-01-31") == ["2.2", "estimated"]
    assert plain.figures("L", "basis", "2026-01-31") == ["actual"]

    plain.withdraw("rates name=factor_of_adjustment from_day=2020-01-01 value=1.1")
    plain.withdraw("rates name=factor_of_adjustment from_day=2020-01-01")
    plain.run(status=1)
    assert plain.figures("S", "basis", "2026-01-31") == ["held"]


def test_a_wild_row_of_a_complete_file_removes_nothing(plain):
    plain.add("nominations", "L,2026-01-30,empire,30")
    plain.add("nominations", "L,2026-01-30,empire,30000,final,K7", options="--complete")
    plain.run()
    assert plain.figures("L", "empire_dt basis") == ["30", "estimated"]
    plain.confirm("high_nomination")
    plain.run()
    assert plain.figures("L", "empire_dt basis") == ["30000", "actual"]


def test_a_doubted_nomination_is_not_repeated_on_a_later_day(tmp_path):
    site = Plain(tmp_path, nominations="L,2026-01-29,empire,30|L,2026-01-30,empire,9000")
    site.run()
    assert [site.figures("L", "empire_dt", day) for day in ("2026-01-30", "2026-01-31")] == [["30"], ["30"]]


def test_a_day_that_would_repeat_a_doubted_nomination_is_estimated_too(tmp_path):
    site = Plain(tmp_path, nominations="L,2026-01-30,empire,30|S,2026-01-30,empire,9000|L,2026-02-01,empire,30")
    site.run("2026-02-01")

    assert site.figures("S", "empire_dt basis", "2026-01-31") == ["0", "estimated"]
    assert site.figures("S", "empire_dt basis", "2026-02-01") == ["0", "actual"]
    site.follow_advice("high_nomination", "withdraw")
    site.run("2026-02-01")
    assert site.figures("S", "empire_dt basis", "2026-01-31") == ["0", "actual"]
    site("verify")


def test_one_wild_hour_is_doubted_and_its_correction_brings_the_others_back(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    site.hours("L1", 5)
    site.hours("L1", 5000, count=1)
    site.run()
    assert site.figures("L", "usage_dt basis") == ["120", "estimated"]
    site.hours("L1", 6, count=1)
    site.run()
    assert site.figures("L", "usage_dt basis") == ["121", "actual"]


def test_a_senders_estimate_stands_in_for_a_doubted_read(tmp_path):
    site = Plain(tmp_path, meter_reads="L1,2026-01-30,9000,Dt")
    site.add("meter_reads", "L1,2026-01-30,77,Dt,estimated")
    assert site.add("meter_reads", "L1,2026-01-30,77,Dt,estimated").events("import.loaded")[0]["changed"] == 0
    site.run()
    assert site.figures("L", "usage_dt basis") == ["77", "estimated"]


def test_a_wild_index_is_doubted_and_its_question_withdraws_the_index(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    for day, index in [(29, 0), (30, 90_000), (31, 200)]:
        site.load("meter_reads", f"service_point,gas_day,register,unit|L1,2026-01-{day},{index},Dt", status=None)
    site.follow_advice("high_read", "withdraw")
    site.run()
    assert [site.figures("L", "usage_dt basis", f"2026-01-{day}") for day in (30, 31)] == [["100", "estimated"]] * 2


def test_a_cycle_read_cannot_end_more_than_two_days_after_it_is_imported(plain):
    with freeze_time("2026-01-29 17:00"):
        said = plain.add("cycle_reads", "S1,2026-01-22,2026-01-31,25,Dt|S1,2026-02-01,2026-02-01,9,Dt", status=1)
    assert [event["message"].split(": ")[-1] for event in said.events("import.fault")] == [
        "it is after 2026-01-31, so the meter cannot have been read yet"
    ]
    assert [row["last_day"] for row in plain.withdraw("cycle_reads service_point=S1")] == ["2026-01-31"]


def test_a_read_with_a_mistyped_year_is_judged_without_the_days_before_it(plain, monkeypatch):
    plain.add("meter_reads", "L1,2200-12-31,9000,Dt")
    read, of_day = set(), meter_reads.of_day
    monkeypatch.setattr(meter_reads, "of_day", lambda view, day, *only: read.add(day) or of_day(view, day, *only))
    plain.add("rates", "heat_content,2026-02-28,1020")
    assert read == {date(2026, 2, 28).toordinal(), date(2200, 12, 31).toordinal()}
    assert [row["gas_day"] for row in plain.waiting("high_read")] == ["2200-12-31"]
