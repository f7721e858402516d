"""The daemon on the wall clock, which freezegun sets. Times are UTC, worked out by hand from the rules."""

from datetime import datetime

import pytest
from freezegun import freeze_time

from gasday.site import wall_clock
from tests.daemon.harness import WORKED, correction, rows, totals


@pytest.fixture
def tick(daemon):
    daemon.clock = wall_clock

    def at(utc):
        # pydantic cannot build its models while time is frozen, so the site is opened first.
        daemon.start()
        with freeze_time(datetime.fromisoformat(utc)):
            assert daemon.try_tick() is None
        return daemon.outbox

    return at


def test_a_normal_day_is_sent_as_soon_as_it_is_closed_and_complete(daemon, tick):
    daemon.drop_day(feeds=("weather", "nominations"))
    assert tick("2026-01-15 15:00:00") == {}
    assert "meter_reads" in daemon.events("day.waiting")[0]["message"]
    daemon.drop_day(feeds=("meter_reads",))
    sent = tick("2026-01-15 16:10:00")
    assert totals(sent["csc-2026-01-14-r1.csv"]) == WORKED
    assert tick("2026-01-15 21:00:00") == sent
    [delivered] = daemon.events("report.delivered")
    assert (delivered["gas_day"], delivered["minutes_to_deadline"]) == ("2026-01-14", 350)


def test_an_incomplete_day_is_estimated_at_the_cut_off_and_revised_later(daemon, tick):
    daemon.drop_day(feeds=("weather", "nominations"))
    assert tick("2026-01-15 20:59:59") == {}
    first = rows(tick("2026-01-15 21:00:00")["csc-2026-01-14-r1.csv"])
    # With no earlier read, the ETU: (800 + 60 × 40) therms is 320 Dt, less 120 on Empire.
    assert (first[2]["reported_csc_dt"], first[2]["basis"]) == ("200", "estimated")
    daemon.drop_day(feeds=("meter_reads",))
    second = rows(tick("2026-01-16 02:00:00")["csc-2026-01-14-r2.csv"])
    assert (second[2]["reported_csc_dt"], second[2]["change_dt"], second[2]["basis"]) == ("189", "-11", "actual")


CLOCK_CHANGES = [
    ("2026-03-06", "2026-03-07", 15),
    ("2026-03-07", "2026-03-08", 14),
    ("2026-10-30", "2026-10-31", 14),
    ("2026-10-31", "2026-11-01", 15),
]


@pytest.mark.parametrize(("day", "next_day", "closes"), CLOCK_CHANGES)
def test_the_close_follows_the_clock_change(daemon, tick, monkeypatch, day, next_day, closes):
    monkeypatch.setenv("GASDAY_FIRST_DAY", day)
    daemon.drop_day(day)
    assert tick(f"{next_day} {closes - 1}:59:59") == {}
    assert list(tick(f"{next_day} {closes}:00:00")) == [f"csc-{day}-r1.csv"]
    assert daemon.events("report.delivered")[0]["minutes_to_deadline"] == 7 * 60


@pytest.mark.parametrize(("day", "next_day", "closes"), CLOCK_CHANGES[1::2])
def test_the_cut_off_follows_the_clock_change(daemon, tick, monkeypatch, day, next_day, closes):
    monkeypatch.setenv("GASDAY_FIRST_DAY", day)
    daemon.drop_day(day, feeds=("weather", "nominations"))
    assert tick(f"{next_day} {closes + 5}:59:59") == {}
    assert list(tick(f"{next_day} {closes + 6}:00:00")) == [f"csc-{day}-r1.csv"]
    assert daemon.events("report.delivered")[0]["minutes_to_deadline"] == 60


def test_three_days_of_downtime_are_caught_up_with_today_first(daemon, tick):
    daemon.drop_day()
    tick("2026-01-15 16:00:00")
    daemon.stop()
    for day in (15, 16, 17, 18):
        daemon.drop_day(f"2026-01-{day}")
    daemon.drop("meter_reads", correction(4000))
    sent = tick("2026-01-19 21:30:00")
    order = [(event["gas_day"][-2:], event["revision"]) for event in daemon.events("report.delivered")]
    assert order == [("14", 1), ("18", 1), ("14", 2), ("15", 1), ("16", 1), ("17", 1)]
    assert [totals(sent[f"csc-2026-01-{day}-r1.csv"]) for day in (15, 16, 17, 18)] == [WORKED] * 4
    daemon.gasday("verify")
