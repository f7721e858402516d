"""No row of delimited text is lost or shifted in silence."""

import pytest

from tests.feeds.reading import read

READS = "service_point,gas_day,unit,quantity"
GOOD = "P,2026-01-14,Dt,5"


@pytest.mark.parametrize(
    "text",
    [
        f"{READS}|Q,2026-01-14,Dt,1,250",
        f"{READS},remarks|Q,2026-01-14,Dt,1,250,",
        f"{READS},|Q,2026-01-14,Dt,1,250,",
    ],
)
def test_thousands_without_quotes(text):
    outcome = read("meter_reads", text)
    assert outcome.rows == []
    assert "line 2" in outcome.faults[0] and "needs quotes" in outcome.faults[0]


@pytest.mark.parametrize(
    "row", ["Q;2026-01-14;Dt;7", "Q\t2026-01-14\tDt\t7", '"Q,2026-01-14,Dt,7"', '"Q, 2026-01-14, Dt, 7"']
)
def test_a_last_row_in_one_cell_is_not_a_note(row):
    outcome = read("meter_reads", f"{READS}|{GOOD}|{row}")
    assert outcome.column("quantity") == [5]
    assert "line 3" in outcome.faults[0] and "a whole row is in this one cell" in outcome.faults[0]


def test_one_cell_among_the_data_is_a_fault_and_at_the_end_a_note():
    outcome = read("meter_reads", f'{READS}|Q|{GOOD}|"Read by hand,|in the snow"|# checked, twice')
    assert outcome.column("quantity") == [5]
    assert outcome.faults == ["file, line 2, row 'Q': a row among the data has only this one cell"]


def test_a_row_that_is_commented_out_is_mentioned():
    outcome = read("meter_reads", f"{READS}|{GOOD}|# Q,2026-01-14,Dt,7")
    assert len(outcome.clean) == 1
    assert "line 3" in outcome.warnings[0]


@pytest.mark.parametrize("header", ["service_point,gas_day,multiplier,register", "meter,gas_day,usage,multiplier"])
def test_a_second_header_with_other_columns(header):
    text = f"service_point,gas_day,register,multiplier|P,2026-01-14,500,1|{header}|P,2026-01-15,1,600"
    assert "line 3: a second header" in read("meter_reads", text, set={"unit": "Dt"}).refusal


@pytest.mark.parametrize(
    "rows",
    [
        'P,"Mill,2026-01-14,Dt,5|Q,Shop,2026-01-14,Dt,7',
        'P,"Mill,2026-01-14,Dt,5|Q,Shop",2026-01-14,Dt,7',
        'P,Mill,2026-01-14,Dt,"5',
    ],
)
def test_a_stray_quote(rows):
    assert "line 2: a quote is opened" in read("meter_reads", f"point,site,gas_day,unit,quantity|{rows}").refusal


def test_lines_are_counted_through_titles_and_cells_of_several_lines():
    text = f'Title||{READS},remarks|{GOOD},"one|two"|' + f"{GOOD},|" * 600 + "P,2026-01-14,Dt,x,"
    assert read("meter_reads", text).faults == ["file, line 606, quantity 'x': it is not a number"]


def test_no_rows_is_a_warning_and_no_header_a_fault():
    for content in (READS, b"[]"):
        outcome = read("meter_reads", content)
        assert (outcome.clean, outcome.warnings) == ([], ["file: it has no rows"])
    assert "empty" in read("meter_reads", b"").refusal
    assert "there is no column for service_point" in read("meter_reads", GOOD).refusal


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"\xd0\xcf\x11\xe0....", ".xls"), (b"\x1f\x8b\x08", "gzip"), (b"%PDF-1.7", "PDF"), (b"PK\x03\x04", "xlsx")],
)
def test_another_format_is_named(data, cause):
    assert cause in read("meter_reads", data).refusal
