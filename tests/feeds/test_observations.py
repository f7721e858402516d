"""Weather from timed observations, and the manual's sources for it."""

import json
import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from gasday.settlement.weather import daily_hdd
from gasday.store.journal import View
from tests.feeds.reading import stored
from tests.servers.http import HttpServer, Reply
from tests.support import ROOT

DAY, HOUR = date(2026, 1, 14), timedelta(hours=1)
OPENS = datetime(2026, 1, 14, 15, tzinfo=UTC)


def hdd(gasday):
    with gasday.open() as site, site.database.read() as tx:
        found = daily_hdd(View(tx), DAY, DAY).get(DAY)
    return found and found.value


def observations(hours, temperature, minute=54):
    rows = (f"{OPENS + hour * HOUR:%FT%H}:{minute}Z,{temperature}" for hour in hours)
    return "|".join(["observed_at,temperature", *rows])


def test_a_day_needs_18_hours_which_may_come_in_several_files(gasday):
    gasday.load("weather", "gas_day,high_f,low_f|2026-01-14,40,20")
    gasday.load("weather", observations(range(-3, 17), 20))
    assert hdd(gasday) == 35

    gasday.load("weather", observations([23, 24, 25], 21))
    assert hdd(gasday) == Decimal("44.94")  # (17 × 20 + 21) / 18 is 20.056.

    # An hour with three observations counts once, at their mean of 26.
    gasday.load("weather", observations([0], 28, minute=10) + f"|{OPENS:%FT%H}:20Z,30")
    assert hdd(gasday) == Decimal("44.61")  # (16 × 20 + 21 + 26) / 18 is 20.389.

    gasday.load("weather", "gas_day,high_f,low_f|2026-01-14,50,30")
    assert hdd(gasday) == Decimal("44.61")
    gasday.load("weather", "gas_day,mean_f|2026-01-14,25")
    assert hdd(gasday) == 40


def test_late_observations_restate_the_day_and_undo_puts_it_back(pools):
    pools.load_case("worked-day", "meter_reads", "nominations", "prices")
    pools.load("weather", "gas_day,high_f,low_f|2026-01-14,40,20")

    def usage():
        pools("run --through 2026-01-14")
        return Decimal(pools.day()["ALDER-S"]["usage_dt"])

    before = usage()
    pools.load("weather", observations(range(24), 20))
    # The pool's heat factors come to 6.75 therms a degree day, and the day is 10 degrees colder.
    assert usage() == before + Decimal("6.75")
    pools(f"undo {pools.rows('imports')[-1]['id']} --reason test")
    assert usage() == before
    pools("verify")


def test_the_repeated_hour_is_taken_in_file_order():
    times = ["00:54", "01:20", "01:54", "01:10", "01:54", "02:54"]
    outcome = stored("weather", "|".join(["Date,Time,Temp", *(f"2026-11-01,{time},40" for time in times)]))
    assert [row["observed_at"][11:16] for row in outcome.clean] == [
        "04:54",
        "05:20",
        "05:54",
        "06:10",
        "06:54",
        "07:54",
    ]
    assert set(outcome.column("gas_day")) == {date(2026, 10, 31)}


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("gas_day,mean_f,temperature_unit|2026-01-14,-5,C", {}),
        ("gas_day,mean_f|2026-01-14,-50", {"set": {"temperature_unit": "tenths_C"}}),
        ("date,Mean Temp (°C)|2026-01-14,-5", {}),
        ("date,avgtempC|2026-01-14,-5", {"map": {"mean_f": "avgtempC"}}),
        ("date,high,low,Units|2026-01-14,0,-10,metric", {}),
    ],
)
def test_celsius(text, layout):
    assert stored("weather", text, **layout).column("hdd") == [42]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,High (°C),Low (°F)|2026-01-14,4,20", "'Low (°F)' is in F"),
        ("date,HDD (°C)|2026-01-14,20", "base of 65"),
        ('DATE,TMAX,TMIN|2026-01-14,"   50","   10"', "tenths_C"),
        ("DATE,PRCP,TMAX,TMIN|2026-01-14,25,50,10", "tenths_C"),
        ("Station,time,temp|ROC,2026-01-14 10:54,20|BUF,2026-01-14 10:51,25", "several stations"),
    ],
)
def test_weather_that_would_be_misread(text, words):
    assert words in stored("weather", text).refusal


def nws():
    def measure(unit, value, control="V"):
        return {"unitCode": f"wmoUnit:{unit}", "value": value, "qualityControl": control}

    def feature(hour, temperature):
        properties = {
            "@id": f"observations/{hour}",
            "elevation": {"unitCode": "wmoUnit:m", "value": 170},
            "station": "stations/KXXX",
            "timestamp": (OPENS + hour * HOUR).isoformat(),
            "textDescription": "Cloudy",
            "presentWeather": [],
            "temperature": temperature,
            "dewpoint": measure("degC", -9.4, "X"),
            "maxTemperatureLast24Hours": {"unitCode": "wmoUnit:degC", "value": None},
            "heatIndex": measure("degC", None, "Z"),
            "windSpeed": measure("km_h-1", 14.76, "C"),
            "cloudLayers": [{"base": {"unitCode": "wmoUnit:m", "value": 600}, "amount": "OVC"}],
        }
        return {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [-77.7, 43.1]},
            "properties": properties,
        }

    bad = [feature(22, measure("degC", 30, "X")), feature(23, measure("degC", None, "Z"))]
    features = [*bad, *(feature(hour, measure("degC", -5)) for hour in reversed(range(22)))]
    return json.dumps({"@context": ["a", {"@version": "1.1"}], "type": "FeatureCollection", "features": features})


def open_meteo():
    hourly = {"time": [f"{OPENS + hour * HOUR:%FT%R}" for hour in range(24)], "temperature_2m": [-5.0] * 23 + [None]}
    about = {
        "latitude": 43.1,
        "generationtime_ms": 0.03,
        "utc_offset_seconds": 0,
        "timezone": "GMT",
        "elevation": 164.0,
    }
    return json.dumps(about | {"hourly_units": {"time": "iso8601", "temperature_2m": "°C"}, "hourly": hourly})


def noaa():
    header = "STATION,DATE,NAME,REPORT_TYPE,SOURCE,HourlyDewPointTemperature,HourlyDryBulbTemperature,"
    header += "HourlyWindDirection,DailyAverageDryBulbTemperature,DailyHeatingDegreeDays,Sunrise,REM"
    rows = [f"US0,{OPENS + (hour - 5) * HOUR:%FT%H}:54:00,NOWHERE,FM-15,343,-9,-5.0,VRB,,,,MET1" for hour in range(23)]
    rows += [
        "US0,2026-01-15T09:54:00,NOWHERE,FM-15,343,-9,31.0s,270,,,,",
        "US0,2026-01-15T00:00:00,NOWHERE,SOD,6,,,,-3,21,0738,",
    ]
    return "\n".join([header, *rows, ""])


def acis():
    meta = {"state": "NY", "sids": ["00000 1"], "uid": 1, "ll": [-77.7, 43.1], "elev": 539.0, "name": "NOWHERE"}
    return json.dumps({"meta": meta, "data": [["2026-01-14", "31", "15"]]})


@pytest.mark.parametrize("reply", [nws, open_meteo, noaa, acis])
def test_the_manuals_sources(reply, gasday):
    (source,) = re.findall(rf"(?s)(\[sources\.{reply.__name__}\].*?)```", (ROOT / "docs/how-to/weather.md").read_text())
    with HttpServer(lambda request: Reply(body=reply().encode())) as server:
        gasday.configure(re.sub(r"https://[^/]+", server.url, source))
        result = gasday("run --through 2026-01-14", status=None)

    assert [event["source"] for event in result.events("import.loaded")] == [reply.__name__], result.err
    assert hdd(gasday) == 42
