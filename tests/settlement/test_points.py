"""Which account holds a point on each day."""

import pytest

from gasday.feeds import limits


def test_a_point_switches_on_the_first_day_of_its_next_row(plain):
    plain.add("service_points", "S1,T,2026-01-31,,5,7000,5,10,1")
    plain.run()
    assert (set(plain.day("2026-01-30")), set(plain.day("2026-01-31"))) == ({"L", "S"}, {"L", "T"})


def test_a_row_holds_through_its_to_day_and_the_one_before_does_not_come_back(plain):
    plain.add("service_points", "S1,T,2026-01-01,2026-01-30,5,7000,5,10,1")
    plain.run()
    assert (set(plain.day("2026-01-30")), set(plain.day("2026-01-31"))) == ({"L", "T"}, {"L"})


def test_an_unknown_points_reads_count_once_it_is_known(plain):
    assert "unknown" in plain.add("meter_reads", "L2,2026-01-30,7,Dt|L2,2026-01-31,7,Dt").err
    assert "unknown" in plain.add("cycle_reads", "S2,2026-01-21,2026-01-30,25,Dt").err
    plain.run()
    assert (plain.figures("L", "usage_dt"), plain.lines(item="reconciliation")) == (["100"], [])
    plain.add("service_points", "L2,L,2020-01-01,,16,36500|S2,T,2020-01-01,,5,7000,5,10,1")
    plain.run()
    assert plain.figures("L", "usage_dt basis") == ["107", "actual"]
    assert plain.lines(item="reconciliation") == ["2026-01 T reconciliation 5 15.00"]


def test_a_full_extract_of_unchanged_points_adds_only_its_own_record(plain):
    plain.run()
    before = plain.tables()
    plain.add("service_points", "S1,S,2020-01-01,,5,7000.0,5.00,10,1|L1,L,2020-01-01,,16,365000,200")
    plain.run()
    after = plain.tables()
    assert {table for table in before if before[table] != after[table]} == {
        "entries",
        "imports",
        "import_terms",
        "chunks",
    }


@pytest.mark.parametrize(
    ("account", "service_class", "annual_therms", "fits"),
    [("S", 7, 34999, True), ("S", 7, 35000, False), ("L", 7, 34999, False), ("L", 7, 35000, True), ("S", 3, 9, False)],
)
def test_a_class_that_does_not_fit_is_a_warning(plain, account, service_class, annual_therms, fits):
    said = plain.add("service_points", f"X,{account},2020-01-01,,{service_class},{annual_therms},5,10,1").err
    assert ("does not fit" not in said) == fits


@pytest.mark.parametrize("between", [0, 2 * limits.BATCH_ROWS])
@pytest.mark.parametrize(
    "first", ["S1,S,2020-01-01,,5,7000,5,10,1", "S1,S,2020-01-01,,5,9,5,10,1", "N,S,2020-01-01,,5,9,5,10,1"]
)
def test_two_rows_that_disagree_are_a_fault_whether_the_first_repeats_changes_or_is_new(plain, first, between):
    others = [f"Q{number},S,2020-01-01,,5,9,5,10,1" for number in range(between)]
    said = plain.add("service_points", "|".join([first, *others, first.replace(",S,", ",T,")]), status=1).err
    assert f"line {between + 3}, service_point '{first.split(',')[0]}': it disagrees with line 2," in said
