"""A sender's mark on a row is heard under any heading, and a name that only looks like one is not."""

import pytest

from tests.feeds.reading import placed, read
from tests.feeds.test_unread_columns import BILL, NOMINATION, POINT, PRICE, READ, WEATHER, with_column


def beside_good_rows(heading, cells, **layout):
    rows = (f"P{number},2026-01-14,60,Dt,{cell}" for number, cell in enumerate(cells))
    return read("meter_reads", "|".join([f"{READ[1]},{heading}", *rows]), **layout)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Channel Feed", ["Radio", "Cellular", "Drive-by", "Estimated"]),
        ("Outcome", ["fine", "K1", "K2", "No Data"]),
        ("Read Cd", ["A", "M"]),
        ("Posted Status", ["Invalid"]),
        ("Device State", ["Normal", "Missing"]),
        ("Condition", ["No Read - Locked Gate"]),
        ("Verified", ["Y", "N"]),
        ("Suspect", ["1"]),
    ],
)
def test_one_mark_among_other_values_is_enough(heading, cells):
    refusal = beside_good_rows(heading, cells).refusal
    # Mapping would set the rows with the other values aside.
    assert repr(heading) in refusal and ("--where" in refusal or len(cells) == 1 or "Normal" in cells)
    assert len(beside_good_rows(heading, cells, ignore=[heading]).clean) == len(cells)


@pytest.mark.parametrize(
    ("heading", "cell", "quality", "quantity"),
    [
        ("Substituted", "Y", "estimated", 60),
        ("Prorated?", "true", "estimated", 60),
        ("Measured", "N", "estimated", 60),
        ("No Data", "1", "actual", None),
        ("Read Invalidated", "yes", "actual", None),
        ("Data Gap", "N", "actual", 60),
        ("Comment", "* This reading was estimated", "estimated", 60),
        ("Notes", "Estimated - locked gate", "estimated", 60),
        ("Memo", "No read", "actual", None),
    ],
)
def test_a_mark_is_read_or_else_mapping_it_settles_it(heading, cell, quality, quantity):
    mapped = beside_good_rows(heading, [cell], map={"quality": heading})
    assert (mapped.column("quality"), mapped.column("quantity")) == ([quality], [quantity])
    unmapped = beside_good_rows(heading, [cell])
    assert unmapped.rows == mapped.rows or f"--map 'quality={heading}'" in unmapped.refusal


@pytest.mark.parametrize(
    ("base", "heading", "cell"),
    [
        (BILL, "Reversed", "Y"),
        (BILL, "Invoice Status", "Cancelled"),
        (NOMINATION, "Disposition", "Rejected for want of capacity"),
        (NOMINATION, "Comment", "Withdrawn"),
        (NOMINATION, "Active", "N"),
        (POINT, "Enrolled", "No"),
        (POINT, "Closed", "Y"),
        (PRICE, "Quote Type", "Basis"),
        (WEATHER, "Source", "Forecast"),
    ],
)
def test_rows_that_may_not_stand_need_choosing(base, heading, cell):
    assert f"--where '{heading}=VALUE'" in with_column(base, heading, cell).refusal


@pytest.mark.parametrize(
    ("base", "heading", "cell"),
    [
        (READ, "Wing", "E"),
        (READ, "Rate Code", "E"),
        (READ, "Frequency", "M"),
        (READ, "Facility", "Bad Axe Mill"),
        (READ, "Business Type", "Water Treatment"),
        (READ, "Status", "Unbilled"),
        (READ, "Estimation Reason", "None"),
        (READ, "Final", "N"),
        (READ, "Notes", "not estimated"),
        (BILL, "Payment Status", "Failed"),
        (BILL, "Valid Email", "N"),
        (BILL, "Cancelled", "N"),
        (POINT, "Active", "Y"),
    ],
)
def test_what_is_no_mark_is_skipped(base, heading, cell):
    outcome = with_column(base, heading, cell)
    assert (outcome.clean, outcome.warnings) == (with_column(base, "", "").clean, [])


def test_a_flag_of_a_temperature_and_a_missing_figure_that_is_not_read():
    text = "date,High Temp (°F),High Temp Flag,low,Snow|2026-01-14,30,,20,Missing|2026-01-15,0,M,0,0.5"
    assert read("weather", text).column("high_f") == [30]


@pytest.mark.parametrize("pair", ["HE{0},HE{0} Status", "H{0},Q{0}"])
def test_a_mark_beside_each_hours_column(pair):
    def hours(mark, **layout):
        header = ",".join(pair.format(hour) for hour in range(1, 25))
        cells = ",".join(f"5,{mark if hour == 4 else 'A'}" for hour in range(1, 25))
        return read("meter_reads", f"point,gas_day,unit,{header}|P,2026-01-14,Dt,{cells}", placed, **layout)

    all_but_the_fourth = {("P", "2026-01-14", hour): 5 for hour in range(1, 25) if hour != 4}
    assert hours("Missing").clean == all_but_the_fourth
    assert "--where 'interval status=VALUE'" in hours("M").refusal
    assert hours("M", where={"interval status": "A"}).clean == all_but_the_fourth


@pytest.mark.parametrize(
    ("base", "heading", "cells"),
    [(NOMINATION, "Description", ("Firm", "Spot")), (NOMINATION, "Sold By", ("X", "Y")), (READ, "Line", ("In", "Out"))],
)
def test_words_that_tell_equal_rows_apart(base, heading, cells):
    assert "--sum" in with_column(base, heading, *cells).refusal


@pytest.mark.parametrize(
    ("base", "heading", "cells"),
    [
        (NOMINATION, "Seen", ("2026-01-13 16:07", "2026-01-13 19:22")),
        (NOMINATION, "Entered By", ("ann", "bo")),
        (READ, "Line", ("1", "2")),
    ],
)
def test_paperwork_does_not_tell_equal_rows_apart(base, heading, cells):
    assert len(with_column(base, heading, *cells).clean) == 1
