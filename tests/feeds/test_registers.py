from decimal import Decimal

import pytest

from gasday.feeds import limits
from gasday.feeds.rows.cycle_reads import cycle_reads
from tests.feeds.reading import placed, read

ONE_INDEX = "gas_day,serial,register"
TWO_INDEXES = "gas_day,serial,previous_register,register"


def daily(columns, rows, **constants):
    """Each row starts with a day of January, and so do the keys of the usage."""
    text = "|".join([columns, *(f"2026-01-{row}" for row in rows.split())])
    outcome = read("meter_reads", text, placed, set={"service_point": "P", "unit": "Dt", **constants})
    outcome.rows = {int(day[-2:]): quantity for (_, day, _), quantity in outcome.rows.items()}
    return outcome


def indexes(*values, **constants):
    return daily(ONE_INDEX, " ".join(f"{day},A,{value}" for day, value in enumerate(values, 13)), **constants)


def test_usage_is_the_advance_times_the_multiplier():
    outcome = indexes(100, 130, 130, "131.5", multiplier="1.02")
    assert outcome.clean == {14: Decimal("30.6"), 15: 0, 16: Decimal("1.53")}
    assert "first index" in outcome.warnings[0]


@pytest.mark.parametrize("size", [{"register_size": "10000"}, {"dials": "4"}])
def test_a_rollover_at_the_stated_size(size):
    assert indexes(9990, 15, 40, **size).clean == {14: 25, 15: 25}
    assert daily(TWO_INDEXES, "14,A,9990,15", **size).clean == {14: 25}


@pytest.mark.parametrize("size", [{}, {"register_size": "100000"}])
def test_any_other_fall_is_set_aside(size):
    for outcome in (indexes(9990, 15, 40, **size), daily(TWO_INDEXES, "14,A,9990,15 15,A,15,40", **size)):
        assert outcome.rows == {15: 25}
        assert len(outcome.faults) == 1 and "serial" in outcome.faults[0]


def test_an_index_too_large_for_its_register():
    assert "does not fit" in indexes(9990, 10_015, dials="4").faults[0]


@pytest.mark.parametrize("size", [{}, {"dials": "4"}])
def test_n_0_n_is_a_glitch(size):
    outcome = indexes(9900, 0, 9900, 0, 0, 9930, 0, **size)
    assert outcome.clean == {14: 0, 15: 0, 16: 10, 17: 10, 18: 10}
    assert sum("glitch" in warning for warning in outcome.warnings) == 4


def test_n_0_n_in_rows_of_two_indexes():
    outcome = daily(TWO_INDEXES, "13,A,9890,9900 14,A,9900,0 15,A,0,9920 16,A,9920,9930", dials="4")
    assert outcome.rows == {13: 10, 16: 10}
    assert len(outcome.faults) == 2
    assert "only for a new meter" in daily(TWO_INDEXES, "15,A,0,9920").warnings[0]


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        (ONE_INDEX, "13,A,500 14,A,530 14,B,7000 15,B,7020"),
        (ONE_INDEX, "13,A,500 14,A,515 13,B,0 14,B,15 15,B,35"),
        (TWO_INDEXES, "14,A,500,515 14,B,100,115 15,B,115,135"),
    ],
)
def test_an_exchange_is_told_by_the_serial(columns, rows):
    assert daily(columns, rows).clean == {14: 30, 15: 20}


def test_a_multiplier_cannot_change_on_one_meter():
    outcome = daily(f"{ONE_INDEX},multiplier", "13,A,10,1 14,A,20,10 15,A,21,10")
    assert outcome.rows == {15: 10}
    assert "multiplier" in outcome.faults[0]


def test_hourly_indexes():
    text = "point,interval_end,register,unit|P,2026-01-14 10:00,5,Dt|P,2026-01-14 11:00,7,Dt|P,2026-01-14 13:00,13,Dt"
    assert read("meter_reads", text, placed).clean == {("P", "2026-01-14", hour): 3 - (hour == 1) for hour in (1, 2, 3)}


def test_a_cycle_read_of_two_indexes():
    text = "point,first_day,last_day,previous index,index,mult,dials,unit|P,2025-12-15,2026-01-14,9950,70,10,4,Ccf"
    assert read("cycle_reads", text, lambda table: cycle_reads(table, 1).by_point["P"][0].quantity).clean == "1200"


def load_each(site, feed, header, files):
    for rows in files:
        site.load(feed, f"{header}|{rows}", "--set unit=therm --set multiplier=10 --set dials=4")


@pytest.mark.parametrize("step", [1, -1])
def test_indexes_in_several_files_in_either_order(worked, step):
    days = {
        "00101": ("A,9900", "A,100", "A,400"),
        "00102": ("A,9000", "A,0", "A,9400"),
        "00201": ("A,5", "A,55", "A,65"),
    }
    files = ["|".join(f"{point},2026-01-{13 + at},{each[at]}" for point, each in days.items()) for at in range(3)]
    files.append("00201,2026-01-14,B,800|00201,2026-01-15,B,830")
    worked("undo", next(row["id"] for row in worked.rows("imports") if row["feed"] == "meter_reads"), "--reason", "x")
    load_each(worked, "meter_reads", f"service_point,{ONE_INDEX}", files[::step])
    worked("run --through 2026-01-15")
    usage = [row["usage_dt"] for row in worked.rows("usage --from 2026-01-14 --to 2026-01-15")]
    assert usage == ["200", "200", "50", "300", "200", "40"]


@pytest.mark.parametrize("step", [1, -1])
def test_cycle_indexes_in_several_files_in_either_order(worked, step):
    worked.load(
        "prices",
        "index,first_day,last_day,midpoint|niagara,2025-12-01,2026-01-15,3|south_point,2025-12-01,2026-01-13,3",
    )
    files = ["00301,2026-01-13,9990", "00301,2026-01-14,0", "00301,2026-01-15,20"]
    load_each(worked, "cycle_reads", "service_point,read date,register", files[::step])
    worked("run --through 2026-01-15")
    lines = {row["item"]: row for row in worked.rows("export 2026-01", status=None)}
    # 300 therms, less an ETU of 2 × 20.5 + 3.25 × (40 + 23.5).
    assert lines["reconciliation"]["quantity"] == "5.2625"


@pytest.mark.parametrize("old_meter", [30, 45])
def test_an_exchange_whose_rows_are_far_apart(old_meter, monkeypatch):
    monkeypatch.setattr(limits, "BATCH_ROWS", 500)
    others = [f"Q{number},2026-01-14,2026-01-14,S,1,2" for number in range(600)]
    rows = [f"P,2026-01-14,2026-01-14,OLD,100,{100 + old_meter}", *others, "P,2026-01-14,2026-01-14,NEW,5,50"]

    def text(days):
        return "|".join([f"point,{days},serial,previous_register,register", *rows])

    by_day = read("meter_reads", text("gas_day,date"), placed, set={"unit": "Dt"})
    assert by_day.clean["P", "2026-01-14", None] == old_meter + 45
    by_cycle = read("cycle_reads", text("first_day,last_day"), lambda table: cycle_reads(table, 1), set={"unit": "Dt"})
    assert [each.quantity for each in by_cycle.clean.by_point["P"]] == [str(old_meter + 45)]


def test_the_return_from_a_false_zero_is_no_usage_however_far_above_the_fall_it_is():
    others = [f"Q{number},2026-01-14,1,2" for number in range(2 * limits.BATCH_ROWS)]
    rows = ["point,gas_day,previous_register,register", "P,2026-01-15,0,5100", *others, "P,2026-01-14,5000,0"]
    outcome = read("meter_reads", "|".join(rows), placed, set={"unit": "Dt"})
    assert "line 2, register '5100': it comes back from a false zero" in outcome.faults[0]
