"""What is peculiar to xlsx and JSON."""

from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from tests.feeds.reading import as_xlsx, placed, read, with_parts

HEADER = ["service_point", "gas_day", "quantity", "unit"]


def texts(*cells):
    return "".join(f'<c t="inlineStr"><is><t>{cell}</t></is></c>' for cell in cells)


@pytest.mark.parametrize("formula", [("=1/0", "#DIV/0!"), ("=NA()", "#N/A"), ("=A9", "")])
def test_an_error_cell_is_a_fault_and_not_a_blank(formula):
    rows = [[], ["", *HEADER], ["", "P", "2026-01-14", formula, "Dt"], ["", "Q", "2026-01-14", ("=2+3", 5), "Dt"]]
    outcome = read("meter_reads", as_xlsx([["Cover"]], rows))
    assert outcome.column("quantity") == [5]
    assert outcome.faults == ["file, line 3, quantity '#ERROR!': it is not a number"]


def test_an_error_cell_in_a_sheet_without_references():
    error = '<c t="e"><v>#N/A</v></c>'
    sheet = f"<row>{texts(*HEADER)}</row><row>{texts('P', '2026-01-14')}{error}{texts('Dt')}</row>"
    assert read("meter_reads", with_parts(sheet)).faults == ["file, line 2, quantity '#ERROR!': it is not a number"]


def test_a_workbooks_numbers_are_what_it_shows():
    rows = [[point, "2026-01-14", 0.1 + 0.2, "Dt"] for point in ("007", 7, 123456789012345, 12345678901234567)]
    outcome = read("meter_reads", as_xlsx([HEADER, *rows]))
    assert outcome.column("service_point") == ["007", "7", "123456789012345"]
    assert set(outcome.column("quantity")) == {Decimal("0.3")}
    assert "export the column as text" in outcome.faults[0]


def test_a_time_filled_down_a_column_has_drifted():
    moment = datetime(2026, 1, 14, 13) - timedelta(milliseconds=5)
    book = as_xlsx([["point", "interval_start", "quantity", "unit"], ["P", moment, 5, "Dt"]])
    assert read("meter_reads", book, placed).clean == {("P", "2026-01-14", 4): 5}


def test_an_hour_ending_formatted_as_a_duration():
    rows = [["P", "2026-01-14", timedelta(hours=hour), 5, "Dt"] for hour in (11, 24)]
    book = as_xlsx([["point", "date", "HE", "quantity", "unit"], *rows], default_date_format="[h]:mm")
    assert read("meter_reads", book, placed).clean == {("P", "2026-01-14", 1): 5, ("P", "2026-01-14", 14): 5}


def record(rest):
    return b'[{"service_point": 12345678901234567890, "gas_day": "2026-01-14", "unit": "Dt", %s}]' % rest


def test_json_numbers_never_pass_through_a_float():
    (row,) = read("meter_reads", record(b'"quantity": 123456789012.123456789012')).clean
    assert (row["service_point"], row["quantity"]) == ("12345678901234567890", Decimal("123456789012.123456789012"))


@pytest.mark.parametrize("value", [b"Infinity", b"true", b"[5]", b"1e999"])
def test_json_that_is_not_a_quantity(value):
    outcome = read("meter_reads", record(b'"quantity": ' + value))
    assert outcome.rows == []
    assert "quantity" in outcome.faults[0]


@pytest.mark.parametrize("again", [b"quantity", b"Quantity"])
def test_a_key_given_twice(again):
    assert "same key twice" in read("meter_reads", record(b'"quantity": 1, "%s": 2' % again)).refusal


def test_a_nested_field_has_a_dotted_name():
    assert read("meter_reads", record(b'"use": {"Net": 5}'), map={"quantity": "use.net"}).column("quantity") == [5]


def test_a_file_that_is_cut_off():
    whole = record(b'"quantity": 125')
    assert all("not valid JSON" in read("meter_reads", whole[:end]).refusal for end in range(1, len(whole)))
    assert "not a whole xlsx" in read("meter_reads", as_xlsx([HEADER])[:-30]).refusal
