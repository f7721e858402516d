"""Ordinary exports, whose extra columns and notes only look as if they mattered."""

import json

import pytest

from gasday.feeds import limits
from tests.feeds.reading import read

HEADERS = {
    "meter_reads": ("point,gas_day,quantity,unit", "P1,2026-01-14,500,Dt", "P2,2026-01-14,500,Dt"),
    "nominations": ("account,gas_day,pipeline,quantity", "A,2026-01-14,dti,500", "B,2026-01-14,dti,500"),
    "rates": ("name,from_day,value", "heat_content,2026-01-01,1031", "tolerance_band,2026-01-01,0.1"),
    "prices": ("index,first_day,low", "dawn,2026-01-14,3", "niagara,2026-01-14,3"),
    "accounts": ("account,esco,service", "A,Alder,daily", "B,Birch,daily"),
}


def with_columns(feed, *more):
    return read(feed, "|".join(f"{own},{extra}" for own, extra in zip(HEADERS[feed], more, strict=True)))


@pytest.mark.parametrize(
    ("feed", "heading", "first", "second"),
    [
        ("nominations", "Supplier", "Shell", "Total"),
        ("meter_reads", "Customer Name", "Kodak", "Hunan Dim Sum"),
        ("meter_reads", "Meter Name", "All Points", "Boiler"),
        ("nominations", "Actual Qty", "1", "41"),
        ("meter_reads", "Estimated Usage", "0", "480.5"),
        ("meter_reads", "Status", "No Errors", "Not Estimated"),
        ("meter_reads", "Status", "NULL", "Error Free"),
        ("meter_reads", "Status,Status Code,Status Reason", "Valid,100,N/A", "Valid,AP,By rule 4"),
        ("meter_reads", "Calibration Status,Next Read Type", "Pass,Actual", "Fail,Estimated"),
        ("meter_reads", "Peak Hour Usage,Interval Length", "300,1440", "12,1440"),
        ("nominations", "Entered By", "EVE", "TIM"),
        ("rates", "Review Date,Test Year End", "2026-12-01,2025-08-31", "2026-12-01,2025-08-31"),
        ("prices", "Survey End", "2026-01-13", "2026-01-13"),
        ("accounts", "Agreement Signed", "2014-01-01", "2015-06-01"),
    ],
)
def test_they_are_read_as_they_would_be_without_the_column(feed, heading, first, second):
    outcome = with_columns(feed, heading, first, second)

    assert (outcome.clean, outcome.warnings) == (read(feed, "|".join(HEADERS[feed])).clean, [])


def test_a_mark_that_says_why_its_number_is_an_estimate_keeps_the_number():
    outcome = with_columns("meter_reads", "Status", "Missing - Estimated", "Estimated (missing data)")

    assert (outcome.column("quantity"), outcome.column("quality")) == ([500, 500], ["estimated"] * 2)


@pytest.mark.parametrize("mark", ["Error Corrected", "Actual - was estimated", "Estimate Replaced"])
def test_a_mark_that_may_mean_its_opposite_is_asked_about(mark):
    assert f"marks rows as {mark!r}" in with_columns("meter_reads", "Status", "Valid", mark).refusal


def test_a_number_under_error_is_asked_about():
    assert "marks rows as '5'" in with_columns("meter_reads", "Error", "0", "5").refusal


def test_a_known_mark_still_counts_in_a_column_of_codes():
    outcome = with_columns("meter_reads", "Status,Status Code", "Valid,100", "Valid,Estimated")

    assert outcome.column("quality") == ["actual", "estimated"]


def test_the_range_that_a_reply_echoes_is_not_that_of_its_rows():
    rows = [{"index": "dawn", "first_day": "2026-01-14", "low": 3}]

    def last_days(**around):
        return read("prices", json.dumps({**around, "data": rows}).encode(), records="data")

    assert last_days(start_date="2026-01-01", end_date="2026-01-31").column("last_day") == [None]
    assert "looks like last_day" in last_days(flow_through="2026-01-31").refusal


def test_a_note_on_other_business_is_skipped_unless_it_says_more():
    rows = "|".join(HEADERS["nominations"])

    assert len(read("nominations", f"{rows}|Next cycle: Timely for 01/16/2026").clean) == 2
    assert "therm" in read("nominations", f"{rows}|Volumes in therms. Call support with any question").refusal


def test_a_file_of_nothing_but_faults_is_not_read_to_its_end(monkeypatch):
    monkeypatch.setattr(limits, "FAULTS", 1500)
    header, *_ = HEADERS["nominations"]

    outcome = read("nominations", "|".join([header, *["A,2026-01-14,dti,many"] * 10_000]))

    assert "it has over 1,500 faults" in outcome.refusal
    assert "over 1,500 of its objects are empty" in read("nominations", json.dumps([{}] * 2000).encode()).refusal
