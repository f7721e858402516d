"""A zone, a time or a day that a file states is not overruled, and a posting time is not taken for one."""

import re

import pytest

from tests.feeds.reading import hourly, ignored_by, placed, read, stored
from tests.feeds.test_unread_columns import (
    DATED_PRICE,
    DATED_READ,
    DAY,
    HOUR,
    NOMINATION,
    POINT,
    PRICE,
    READ,
    with_column,
)

DATED_NOMINATION = ("nominations", "account,date,pipeline,quantity", f"A,{DAY},empire,500")
OBSERVATION = ("weather", "time,temp", f"{DAY} 13:00,20")


def zone_in(refusal):
    return re.search(r"--zone ([^\s,]+)", refusal)[1]


@pytest.mark.parametrize(
    ("heading", "cell", "hour"),
    [
        ("Time Zone", "Central Standard Time", 5),
        ("TimeZone", "(UTC-06:00) Central Time (US & Canada)", 5),
        ("GMT Offset", "-6", 5),
        ("Offset", "-0700", 6),
        ("tz_offset_minutes", "-360", 5),
        ("utc_offset_seconds", "-21600", 5),
        ("TZ", "PST", 7),
        ("Clock", "America/Denver", 6),
        ("Stamped In", "GMT-3", 2),
    ],
)
def test_a_zone_in_a_column(heading, cell, hour):
    zone = zone_in(with_column(HOUR, heading, cell).refusal)
    assert with_column(HOUR, heading, cell, zone=zone).column("hour_of_gas_day") == [hour]


def test_a_zone_that_is_not_known_must_be_given():
    assert "--zone ZONE" in with_column(HOUR, "TZ", "Romance").refusal
    assert with_column(HOUR, "TZ", "Romance", zone="America/New_York").column("hour_of_gas_day") == [4]


def test_an_offset_must_be_the_one_in_force():
    assert hourly("interval_start,UTC Offset", ["P,2026-07-14 13:00,-04:00,5"]).clean
    assert zone_in(hourly("interval_start,UTC Offset", ["P,2026-07-14 13:00,-05:00,5"]).refusal) == "Etc/GMT+5"


@pytest.mark.parametrize(
    ("title", "zone"),
    [
        ("Hours are in Central Clock Time", "America/Chicago"),
        ("All times CT", "America/Chicago"),
        ("Time zone:,UTC", "UTC"),
        ("latitude,utc_offset_seconds,elevation|43.1,0,160|", "UTC"),
    ],
)
def test_a_zone_in_a_title(title, zone):
    text = f"{title}|{HOUR[1]}|{HOUR[2]}"
    refusal = stored("meter_reads", text).refusal
    assert zone_in(refusal) == zone and stored("meter_reads", text, zone=zone).clean
    assert stored("meter_reads", text, ignore=ignored_by(refusal)).column("hour_of_gas_day") == [4]


@pytest.mark.parametrize("title", ["Printed 01/15/2026 4:30 PM CST", "Hartford CT", "Central Hudson", "Times are EST"])
def test_a_title_with_no_other_zone(title):
    assert stored("meter_reads", f"{title}|{HOUR[1]}|{HOUR[2]}").column("hour_of_gas_day") == [4]


@pytest.mark.parametrize(
    ("columns", "cells", "layout"),
    [
        ("Gas Day End", "2026-01-15 10:00", {"map": {"gas_day": "Gas Day End"}}),
        ("Read Date,Read Time", "2026-01-15,10:00", {}),
        ("Date,Polled At", "2026-01-15,2026-01-15 09:00", {}),
    ],
)
def test_a_day_that_may_end_at_its_stamp(columns, cells, layout):
    refusal = hourly(columns, [f"P,{cells},6"], **layout).refusal
    assert "--dated-at end" in refusal and "--map" not in refusal
    assert hourly(columns, [f"P,{cells},6"], dated_at="end", **layout).clean == {("P", DAY, None): 6}


@pytest.mark.parametrize(
    ("base", "heading", "cells", "words"),
    [
        (HOUR, "Interval Length", ["15"], "covers less time"),
        (HOUR, "Until", [f"{DAY} 13:15"], "--map 'interval_end=Until'"),
        (HOUR, "Resolution", ["Daily"], "covers more time"),
        (PRICE, "Delivery Days", ["3"], "a column for last_day"),
        (PRICE, "Strip", ["01/14/2026 - 01/16/2026"], "a column for last_day"),
        (NOMINATION, "Effective", ["2026-01-14 to 2026-01-31"], "one row for each day"),
        (NOMINATION, "Last Date", ["2026-01-16"], "one row for each day"),
        (DATED_NOMINATION, "Scheduled For", ["2026-01-15"], "--map 'gas_day=Scheduled For'"),
        (DATED_PRICE, "Deliv. Day", ["2026-01-15"], "--map 'first_day=Deliv. Day'"),
        (DATED_PRICE, "Tag", ["2026-01-15"], "--map 'first_day=Tag'"),
        (POINT, "Deactivation Date", ["2026-03-01"], "--map 'to_day=Deactivation Date'"),
        (POINT, "Switched Out", ["2026-03-01"], "--map 'to_day=Switched Out'"),
        (OBSERVATION, "Airport Code", ["ROC", "BUF"], "several stations"),
        (OBSERVATION, "Call", ["KROC", "KBUF"], "several stations"),
    ],
)
def test_rows_that_are_for_another_time_or_place(base, heading, cells, words):
    assert words in with_column(base, heading, *cells).refusal
    assert with_column(base, heading, *cells, ignore=[heading]).clean == with_column(base, "", "").clean


def test_intervals_that_fill_their_hour_may_state_their_length():
    rows = [f"P,{DAY} 10:{minute},30 min,1,Dt" for minute in ("00", "30")]
    text = "|".join(["point,interval_start,Duration,quantity,unit", *rows])
    assert read("meter_reads", text, placed).clean == {("P", DAY, 1): 2}


@pytest.mark.parametrize(
    ("base", "heading", "cell"),
    [
        (DATED_READ, "Last Contact Time", "2026-01-14 11:07:31"),
        (DATED_READ, "Timestamp", "2026-01-15 11:00"),
        (DATED_READ, "Heard At", "2026-01-15T15:00:00Z"),
        (DATED_READ, "Posted Time", "10:00"),
        (DATED_READ, "Period", "2026-01"),
        (READ, "Read Time", "10:00"),
        (READ, "Contract End", "2027-03-31"),
        (READ, "Statement Span", "01/01/2026 - 01/31/2026"),
        (READ, "Time Zone", "UTC"),
        (HOUR, "UTC Offset", "-05:00"),
        (HOUR, "Time Zone", "Eastern Standard Time"),
        (HOUR, "Time Zone", "Local"),
        (HOUR, "Zone", "4"),
        (HOUR, "State", "CT"),
        (PRICE, "Refreshed", "2026-01-15"),
        (PRICE, "Clears On", "2026-02-25"),
        (OBSERVATION, "Station Pressure", "29.4"),
    ],
)
def test_a_time_or_a_day_that_cannot_matter(base, heading, cell):
    outcome = with_column(base, heading, cell)
    assert (outcome.clean, outcome.warnings) == (with_column(base, "", "").clean, [])
