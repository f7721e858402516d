"""Each quantity here is the hour of its gas day in which it must land."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.feeds.reading import DAYS, hourly

EASTERN, HOUR = ZoneInfo("America/New_York"), timedelta(hours=1)
STAMPS = {
    "start": ("interval_start", lambda start: f"{start.astimezone(EASTERN):%F %R}"),
    "start with offset": ("interval_start", lambda start: start.astimezone(EASTERN).isoformat()),
    "end by the clock": ("interval_end", lambda start: f"{(start + HOUR).astimezone(EASTERN):%F %R}"),
    "end as start plus an hour": ("interval_end", lambda start: f"{start.astimezone(EASTERN) + HOUR:%F %R}"),
    "end in UTC": ("interval_end", lambda start: (start + HOUR).isoformat()),
    "both": (
        "interval_start,interval_end",
        lambda start: f"{start.astimezone(EASTERN):%F %R},{(start + HOUR).astimezone(EASTERN):%F %R}",
    ),
}


def whole(day, length, point="P"):
    return {(point, day, hour): hour for hour in range(1, length + 1)}


def by_date(day, labels, point="P"):
    """The gas day starts with hour ending 11, so the next date starts with its 15th hour."""
    evening = [f"{point},{day},{label},{label - 10}" for label in range(11, 25)]
    morrow = date.fromisoformat(day) + timedelta(1)
    return evening + [f"{point},{morrow},{label},{hour}" for hour, label in enumerate(labels, 15)]


@pytest.mark.parametrize("style", STAMPS)
@pytest.mark.parametrize(("day", "first", "length"), DAYS)
def test_stamps(style, day, first, length):
    columns, stamp = STAMPS[style]
    start = datetime.fromisoformat(day).replace(hour=first, tzinfo=UTC)
    rows = [f"{point},{stamp(start + hour * HOUR)},{hour + 1}" for hour in range(length) for point in "PQ"]
    assert hourly(columns, rows).clean == whole(day, length) | whole(day, length, "Q")


@pytest.mark.parametrize(("day", "_", "length"), DAYS)
def test_the_hours_of_a_gas_day_are_counted_from_its_start(day, _, length):
    rows = [f"P,{day},{hour},{hour}" for hour in range(1, length + 1)]
    outcome = hourly("gas_day,hour_ending", rows)
    assert outcome.clean == whole(day, length)
    assert "hour_ending" in hourly("gas_day,hour_ending", [f"P,{day},{max(length + 1, 25)},1"]).faults[0]


@pytest.mark.parametrize(
    ("day", "labels"),
    [
        ("2026-01-14", range(1, 11)),
        ("2026-01-14", [f"HE{hour:02}" for hour in range(1, 11)]),
        ("2026-01-14", [f"{hour:02}00" for hour in range(1, 11)]),
        ("2026-03-07", range(1, 10)),
        ("2026-03-07", [1, 2, *range(4, 11)]),
        ("2026-03-07", [1, *range(3, 11)]),
        ("2026-10-31", range(1, 12)),
        ("2026-10-31", [1, 2, *range(2, 11)]),
        ("2026-10-31", [1, 2, "2*", *range(3, 11)]),
        ("2026-10-31", [1, 2, 25, *range(3, 11)]),
    ],
)
def test_a_date_and_an_hour_ending(day, labels):
    assert hourly("date,hour_ending", by_date(day, labels)).clean == whole(day, 14 + len(labels))


def test_hour_ending_25_is_the_last_of_a_long_date():
    outcome = hourly("date,hour_ending", [f"P,2026-11-01,{label},{label}" for label in range(1, 26)])
    assert [outcome.clean["P", "2026-10-31", 25], outcome.clean["P", "2026-11-01", 14]] == [11, 25]


@pytest.mark.parametrize(
    ("day", "first"), [("2026-11-01", 11), ("2026-11-01", 12), ("2026-03-08", 10), ("2026-03-08", 11)]
)
def test_the_gas_day_after_a_change_in_a_file_of_its_own(day, first):
    rows = [f"P,{day},{first + hour},{hour + 1}" for hour in range(14)]
    assert hourly("date,hour_ending", rows).clean == whole(day, 14)


def test_a_long_date_of_24_hours_is_mentioned():
    outcome = hourly("date,hour_ending", [f"P,2026-11-01,{label},1" for label in range(1, 25)])
    assert len(outcome.clean) == 24 and "has 25 hours" in outcome.warnings[0]


def test_a_starred_hour_alone():
    assert hourly("date,hour_ending", ["P,2026-11-01,2*,1"]).clean == {("P", "2026-10-31", 17): 1}
    assert "'2*': that day has 24 hours" in hourly("date,hour_ending", ["P,2026-11-02,2*,1"]).faults[0]


def test_a_zone_that_is_half_an_hour_off():
    assert "--zone" in hourly("date,hour_ending", ["P,2026-01-14,1,1"], zone="Asia/Kolkata").refusal


def test_a_point_that_lacks_the_repeated_hour_is_numbered_like_the_others():
    labels = [1, 2, *range(2, 11)]
    lacking = [row for row in by_date("2026-10-31", labels, "Q") if not row.endswith(",17")]
    expected = whole("2026-10-31", 25) | whole("2026-10-31", 25, "Q")
    del expected["Q", "2026-10-31", 17]
    assert hourly("date,hour_ending", by_date("2026-10-31", labels) + lacking).clean == expected


@pytest.mark.parametrize("placeholder", ["", "0"])
def test_a_placeholder_for_the_skipped_hour(placeholder):
    rows = [f"P,2026-03-08,{label},{placeholder if label == 3 else label}" for label in range(1, 25)]
    hours = hourly("date,hour_ending", rows).clean
    assert [hours["P", "2026-03-07", 17], hours["P", "2026-03-07", 23], hours["P", "2026-03-08", 14]] == [4, 10, 24]


def test_a_meter_that_ignores_daylight_saving_needs_its_zone():
    rows = [f"P,2026-03-08,{label},{label}" for label in range(1, 25)]
    outcome = hourly("date,hour_ending", rows)
    assert sorted(outcome.rows.values()) == [1, 2]
    assert "--zone" in outcome.faults[0]
    assert hourly("date,hour_ending", rows, zone="Etc/GMT+5").clean["P", "2026-03-08", 1] == 10
    assert "--zone" in hourly("interval_start", ["P,2026-03-08 02:00,1"]).faults[0]


def test_a_start_and_an_end_can_span_a_gas_day():
    rows = ["P,2026-03-07 10:00,2026-03-08 10:00,5", "Q,2026-01-14 00:00,2026-01-15 00:00,5"]
    outcome = hourly("interval_start,interval_end", rows)
    assert outcome.rows == {("P", "2026-03-07", None): 5}
    assert "neither an hour nor a gas day" in outcome.faults[0]


def test_rows_that_disagree_are_both_set_aside():
    rows = ["P,2026-01-14 10:00,1", "P,2026-01-14T15:00Z,1.0", "P,2026-01-14 11:00,2", "P,2026-01-14T16:00Z,3"]
    outcome = hourly("interval_start", rows)
    assert outcome.rows == {("P", "2026-01-14", 1): 1}
    assert "line 5" in outcome.faults[0] and "line 4" in outcome.faults[0]
