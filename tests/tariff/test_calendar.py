"""A gas day runs from 09:00 Central to 09:00 Central, and its report is due at 17:00 Eastern."""

from datetime import date, datetime

import pytest

from gasday.tariff.calendar import deadline, gas_day_at, hours_in, last_closed, oldest_restatable

day, moment = date.fromisoformat, datetime.fromisoformat


@pytest.mark.parametrize(
    ("at", "gas_day"),
    [
        ("2026-01-15T09:59:59-05:00", "2026-01-14"),
        ("2026-01-15T10:00:00-05:00", "2026-01-15"),
        ("2026-07-15T09:59:59-04:00", "2026-07-14"),
        ("2026-07-15T10:00:00-04:00", "2026-07-15"),
        ("2026-03-08T13:59:59Z", "2026-03-07"),
        ("2026-03-08T14:00:00Z", "2026-03-08"),
        ("2026-11-01T14:59:59Z", "2026-10-31"),
        ("2026-11-01T15:00:00Z", "2026-11-01"),
        ("2027-01-01T00:00:00-05:00", "2026-12-31"),
    ],
)
def test_the_day_turns_at_ten_eastern(at, gas_day):
    assert gas_day_at(moment(at)) == day(gas_day)


def test_only_the_saturdays_before_the_clock_changes_are_short_or_long():
    year = map(date.fromordinal, range(day("2026-01-01").toordinal(), day("2027-01-01").toordinal()))
    assert {str(each): hours_in(each) for each in year if hours_in(each) != 24} == {"2026-03-07": 23, "2026-10-31": 25}


def test_a_day_is_closed_from_the_moment_that_the_next_begins():
    assert last_closed(moment("2026-01-15T09:59:59-05:00")) == day("2026-01-13")
    assert last_closed(moment("2026-01-15T10:00:00-05:00")) == day("2026-01-14")


@pytest.mark.parametrize(
    ("gas_day", "due"),
    [
        ("2026-03-06", "2026-03-07T22:00Z"),
        ("2026-03-07", "2026-03-08T21:00Z"),
        ("2026-10-30", "2026-10-31T21:00Z"),
        ("2026-10-31", "2026-11-01T22:00Z"),
        ("2026-12-24", "2026-12-25T22:00Z"),
    ],
)
def test_the_report_is_due_at_five_eastern_whatever_the_next_day_is(gas_day, due):
    assert deadline(day(gas_day)) == moment(due)


@pytest.mark.parametrize(
    ("newest", "oldest"),
    [("2026-07-14", "2026-01-14"), ("2026-03-01", "2025-09-01"), ("2026-08-31", "2026-02-28")],
)
def test_six_months_are_calendar_months(newest, oldest):
    assert oldest_restatable(day(newest)) == day(oldest)
