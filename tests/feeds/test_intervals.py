"""Times that are split, a little off or finer than an hour, and days that are stamped with one."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from gasday.feeds import limits
from tests.feeds.reading import DAYS, hourly, placed, read, stored

EASTERN, CENTRAL, MINUTE = ZoneInfo("America/New_York"), ZoneInfo("America/Chicago"), timedelta(minutes=1)


def local(moment, form="%F %T"):
    return moment.astimezone(EASTERN).strftime(form)


STYLES = {
    "start": ("interval_start", lambda start, end: local(start)),
    "end": ("interval_end", lambda start, end: local(end)),
    "Unix seconds": ("interval_start", lambda start, end: int(start.timestamp())),
    "Unix milliseconds": ("interval_end", lambda start, end: int(end.timestamp()) * 1000),
    "late": ("interval_end", lambda start, end: local(end + MINUTE / 6)),
    "early": ("interval_start", lambda start, end: (start - MINUTE / 6).isoformat()),
    "CCT": ("interval_start", lambda start, end: f"{start.astimezone(CENTRAL):%F %R} CCT"),
    "date and start": ("Date,Start Time", lambda start, end: local(start, "%m/%d/%Y,%I:%M %p")),
    "date and end": ("date,end_time", lambda start, end: local(end, "%F,%H%M")),
    "date, start and last minute": (
        "date,start_time,end_time",
        lambda start, end: f"{local(start, '%F,%R')},{local(end - MINUTE, '%R')}",
    ),
    "both": ("interval_start,interval_end", lambda start, end: f"{start.isoformat()},{end.isoformat()}"),
}


@pytest.mark.parametrize("minutes", [60, 30, 15, 5])
@pytest.mark.parametrize("style", STYLES)
def test_intervals_are_summed_to_their_hours(style, minutes):
    columns, stamp = STYLES[style]
    for day, first, length in DAYS:
        opens = datetime.fromisoformat(day).replace(hour=first, tzinfo=UTC)
        rows = [
            f"P,{stamp(opens + at * MINUTE, opens + (at + minutes) * MINUTE)},{at // 60 + 1}"
            for at in range(0, length * 60, minutes)
        ]
        assert hourly(columns, rows).clean == {("P", day, hour): hour * 60 // minutes for hour in range(1, length + 1)}


def quarters(point, hour, *quantities):
    return [f"{point},2026-01-14 {hour}:{15 * at:02},{each}" for at, each in enumerate(quantities) if each != "absent"]


@pytest.mark.parametrize("lacking", ["absent", ""])
@pytest.mark.parametrize("at", range(4))
def test_an_hour_that_lacks_an_interval_is_missing(lacking, at):
    second = [lacking if place == at else 1 for place in range(4)]
    outcome = hourly("interval_start", quarters("Q", 10, 1, 2, 3, 4) + quarters("Q", 11, *second))
    assert outcome.clean == {("Q", "2026-01-14", 1): 10}
    assert "3 of 4 intervals" in outcome.warnings[-1]


def test_the_parts_of_an_hour_may_be_batches_apart(monkeypatch):
    monkeypatch.setattr(limits, "BATCH_ROWS", 500)
    rows = [f"P{point},2026-01-14 10:{minute},1" for minute in ("00", "30") for point in range(600)]
    assert set(hourly("interval_start", rows).clean.values()) == {2}


def test_uneven_intervals_never_pass_for_an_hour():
    assert hourly("interval_start", [f"Q,2026-01-14 10:{minute},1" for minute in ("00", 16, 30, 45)]).rows == {}


def test_a_stray_row_leaves_an_hourly_meter_hourly():
    hours = [f"P,2026-01-14 {hour}:00,1" for hour in range(10, 24)]
    outcome = hourly("interval_start", [*hours, "P,2026-01-14 10:20,9", *quarters("Q", 10, 1, 1, 1, 1)])
    assert outcome.rows == {("P", "2026-01-14", hour): 1 for hour in range(1, 15)} | {("Q", "2026-01-14", 1): 4}
    assert len(outcome.faults) == 1 and "line 16" in outcome.faults[0]


@pytest.mark.parametrize(
    ("time", "hour"), [("10:59:00", 1), ("11:01:00", 1), ("11:00:59", 1), ("11:01:01", None), ("11:07", None)]
)
def test_up_to_a_minute_off_the_hour(time, hour):
    outcome = hourly("interval_end", [f"P,2026-01-14 {time},5"])
    assert outcome.rows == ({("P", "2026-01-14", hour): 5} if hour else {})
    assert bool(outcome.faults) == (hour is None)


def test_indexes_within_the_hour_add_nothing():
    rows = (f"P,2026-01-14 {10 + at // 4}:{at % 4 * 15:02},{100 + at},Dt" for at in range(9))
    outcome = read("meter_reads", "|".join(["point,interval_end,register,unit", *rows]), placed)
    assert outcome.clean == {("P", "2026-01-14", 1): 4, ("P", "2026-01-14", 2): 4}


def test_hours_from_zero_are_starts_and_hours_to_24_are_ends():
    from_zero, to_24 = ([f"P,2026-01-14,{first + at},{at}" for at in range(24)] for first in (0, 1))
    for field in ("hour_ending", "end_time"):
        assert "--map start_time=" in hourly("date,Hour", from_zero, map={field: "Hour"}).refusal
    assert "--map hour_ending=" in hourly("date,Hour", to_24, map={"start_time": "Hour"}).refusal
    starts = hourly("date,Hour", from_zero, map={"start_time": "Hour"}).clean
    assert starts == hourly("date,Hour", to_24, map={"hour_ending": "Hour"}).clean
    assert starts["P", "2026-01-14", 1] == 10


def test_midnight_after_the_evening_ends_its_date():
    outcome = hourly("date,end_time", ["P,2026-01-14,23:00,1", "P,2026-01-14,00:00,2", "P,2026-01-15,01:00,3"])
    assert outcome.clean == {("P", "2026-01-14", 12 + hour): hour for hour in (1, 2, 3)}


@pytest.mark.parametrize(
    ("day", "headings", "first_hour"),
    [
        ("gas_day", [f"HE{hour}" for hour in range(1, 25)], 1),
        ("gas_day", [f"{hour}" for hour in range(1, 25)], 1),
        ("gas_day", [f"{(10 + hour) % 24:02}:00" for hour in range(24)], 1),
        ("gas_day", [f"{(11 + hour) % 24:02}:00" for hour in range(24)], 1),
        ("date", [f"Hour {hour} (Dth)" for hour in range(1, 25)], 11),
        ("date", [f"HE{(10 + hour) % 24 + 1}" for hour in range(24)], 1),
        ("date", [f"{(10 + hour) % 24}:00" for hour in range(24)], 1),
        ("date", [f"{(9 + hour) % 12 + 1} {'PM' if 2 <= hour < 14 else 'AM'}" for hour in range(24)], 1),
        ("date", [f"H{hour:02}" for hour in range(24)], 11),
        ("date", [f"{hour}:00" for hour in range(24)], 11),
        ("date", [f"{hour}:00" for hour in range(1, 25)], 11),
    ],
)
def test_a_row_may_hold_a_days_hours(day, headings, first_hour):
    text = f"point,{day},unit,{','.join(headings)},Total|P,2026-01-14,Dt,{','.join(map(str, range(1, 25)))},300"
    hours = read("meter_reads", text, placed).clean
    assert (hours["P", "2026-01-14", 1], len(hours), sum(hours.values())) == (first_hour, 24, 300)


@pytest.mark.parametrize(("day", "_", "length"), DAYS)
def test_columns_for_hours_that_the_day_lacks(day, _, length):
    cells = [str(hour) if hour <= length else "" for hour in range(1, 26)]
    text = f"point,gas_day,unit,{','.join(f'HE{hour}' for hour in range(1, 26))}|P,{day},Dt,{','.join(cells)}"
    outcome = read("meter_reads", text, placed)
    assert (outcome.clean, outcome.warnings) == ({("P", day, hour): hour for hour in range(1, length + 1)}, [])


def test_an_index_that_is_stamped_when_gas_days_change():
    text = "point,Read Date,register,unit|P,2026-01-14 10:00,100,Dt|P,2026-01-15 10:00,160,Dt"
    assert "--dated-at end" in read("meter_reads", text).refusal
    for layout in ({"dated_at": "end"}, {"map": {"interval_end": "Read Date"}}):
        assert read("meter_reads", text, placed, **layout).clean == {("P", "2026-01-14", None): 60}


def test_a_read_that_is_stamped_when_gas_days_change():
    rows = ["P,2026-01-15 10:00,60", "P,2026-01-16 10:00,70"]
    early, late = ({("P", f"2026-01-{day + at}", None): 60 + 10 * at for at in (0, 1)} for day in (14, 15))
    assert "--dated-at end" in hourly("Read Date", rows).refusal
    assert hourly("Read Date", rows, dated_at="end").clean == early
    assert hourly("Read Date", rows, dated_at="start").clean == hourly("Gas Day", rows).clean == late
    assert "--map 'gas_day=End Time' --dated-at end" in hourly("End Time", rows).refusal
    assert hourly("End Time", rows, map={"gas_day": "End Time"}, dated_at="end").clean == early


def test_a_cycle_read_may_give_its_count_of_days():
    text = "point,Read Date,Number of Days,Usage (CCF)|P,01/28/2026{},16,2100"
    (row,) = stored("cycle_reads", text.format("")).clean
    assert (row["first_day"], row["last_day"], row["unit"]) == (date(2026, 1, 13), date(2026, 1, 28), "Ccf")
    assert "--dated-at" in stored("cycle_reads", text.format(" 10:00")).refusal
    assert stored("cycle_reads", text.format(" 10:00"), dated_at="end").column("last_day") == [date(2026, 1, 27)]


def test_a_zone_in_a_heading():
    rows, mapped = ["P,2026-01-14 16:00,5"], {"interval_start": "Start (UTC)"}
    assert "--zone UTC" in hourly("Start (UTC)", rows, map=mapped).refusal
    assert hourly("Start (UTC)", rows, map=mapped, zone="UTC").clean == {("P", "2026-01-14", 2): 5}
    assert hourly("interval_start", rows, zone="CCT").clean == {("P", "2026-01-14", 8): 5}
