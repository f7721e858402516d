from datetime import date
from decimal import Decimal

import pytest

from tests.feeds.reading import as_text, placed, read


def allocation(day="2026-01-14", account="A", quantity="1", **layout):
    return read("allocations", as_text([["gas_day", "account", "quantity"], [day, account, quantity]]), **layout)


@pytest.mark.parametrize(
    ("cell", "value"),
    {
        "1,250": "1250",
        "1,250,000.5": "1250000.5",
        "1 250": "1250",
        "1'250": "1250",
        "$3.10": "3.1",
        "$ 3.10": "3.1",
        "($0.25)": "-0.25",
        "$(0.25)": "-0.25",
        "-$0.25": "-0.25",
        "$-0.25": "-0.25",
        "−0.25": "-0.25",
        "0.25-": "-0.25",
        "+7": "7",
        ".5": "0.5",
        "5.": "5",
        "1.5E+03": "1500",
        "2.5e-4": "0.00025",
        "123456789012.123456789012": "123456789012.123456789012",
        "0.0000000000005": "0.000000000001",
    }.items(),
)
def test_a_number(cell, value):
    assert allocation(quantity=cell).column("quantity") == [Decimal(value)]


@pytest.mark.parametrize(
    "cell", ["12O", "NaN", "inf", "1_0", "1,25,0", "12,34", "1.2.3", "(5", "-(5)", "--5", "5%", "-", "1e12", "1 2", "٣"]
)
def test_not_a_number(cell):
    outcome = allocation(quantity=cell)
    assert outcome.rows == []
    assert outcome.faults[0].startswith(f"file, line 2, quantity {cell!r}: it is ")


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-01-14", "2026/1/14", "2026.01.14", "20260114", "1/14/2026", "01/14/26", "01-14-2026", "01-14-26"),
        *("14.01.2026", "14.01.26", "14-01-2026", "14-Jan-26", "14JAN2026", "14th January 2026", "Jan. 14, 2026"),
        *("Wed, 14 Jan 2026", "2026-Jan-14", "46036", "46036.0", "2026-01-14T00:00:00.000Z", "1/14/2026 10:00 AM"),
        "2026-01-14T15:00:00Z",
    ],
)
def test_a_day(cell):
    assert allocation(day=cell).column("gas_day") == [date(2026, 1, 14)]


@pytest.mark.parametrize(
    "cell", ["2026-02-30", "2026-01", "1/14", "2026", "0", "1899-12-30", "2926-01-14", "2026-01-14 13:00", "Ju 4 2026"]
)
def test_not_a_day(cell):
    outcome = allocation(day=cell)
    assert outcome.rows == []
    assert outcome.faults[0].startswith(f"file, line 2, gas_day {cell!r}")


@pytest.mark.parametrize("cell", ["9999-12-31", "12/31/9999", "2958465"])
def test_the_day_that_stands_for_no_end(cell):
    rates = read("rates", f"name,from_day,to_day,value|heat_content,2026-01-01,{cell},1031")
    assert rates.column("to_day") == [date.max]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-01-14 13:00", "2026-01-14T13:00:00.000", "1/14/2026 1:00 PM", "1/14/26 1pm", "202601141300"),
        *("Jan 14, 2026 at 1:00\u202fp.m.", "2026-01-14T18:00Z", "2026-01-14 12:00 CST", "2026-01-14 13:00:00-05"),
        *("2026-01-14T23:30+0530", "2026-01-14 13:00 UTC-05:00", "20260114T180000Z", "46036.5416666667"),
    ],
)
def test_a_time(cell):
    text = f'service_point,interval_start,quantity,unit|P,"{cell}",5,Dt'
    assert read("meter_reads", text, placed).clean == {("P", "2026-01-14", 4): 5}


@pytest.mark.parametrize(("cell", "hour"), [("1/15/2026 12:00 AM", 15), ("1/14/2026 12 PM", 3), ("1/14/26 24:00", 15)])
def test_noon_and_midnight(cell, hour):
    text = f"service_point,interval_start,quantity,unit|P,{cell},5,Dt"
    assert read("meter_reads", text, placed).clean == {("P", "2026-01-14", hour): 5}


@pytest.mark.parametrize("name", ["007", "7", "1e5", "12345678901234567890", "1.10", "Bé, Inc.", "NA", "null", "#5"])
def test_an_identifier_is_text(name):
    assert allocation(account=name).column("account") == [name]


@pytest.mark.parametrize("name", ["1.23457E+15", "#N/A", "#####", "A\0B"])
def test_a_damaged_identifier(name):
    outcome = allocation(account=name)
    assert outcome.rows == []
    assert "line 2, account" in outcome.faults[0]


def test_synonyms():
    text = "Pool,Flow Date,TSP,Nom Cycle,Scheduled Qty,UOM|A,2026-01-14,Dominion,Intraday 2,5,Dth"
    (row,) = read("nominations", text).clean
    assert (row["pipeline"], row["cycle"], row["unit"], row["quantity"]) == ("dti", "id2", "Dt", 5)
    assert read("prices", "Hub,Date,Low|Eastern Gas South,2026-01-14,3").column("index") == ["south_point"]


def test_every_fault_is_named_in_one_pass_with_the_nearest_word():
    faults = read("nominations", "account,gas_day,pipeline,quantity|A,2026-01-14,empyre,-1|,soon,dti,1").faults
    assert faults == [
        "file, line 2, pipeline 'empyre': it is not a known pipeline; did you mean empire?",
        "file, line 2, quantity '-1': it is negative",
        "file, line 3, gas_day 'soon': it is not a date, such as 2026-01-14",
        "file, line 3, account '': it is blank",
    ]
