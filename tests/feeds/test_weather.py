from decimal import Decimal

import pytest

from gasday.feeds.rows.records import records_of
from tests.feeds.reading import read

NOAA = '"STATION","NAME","DATE","PRCP","SNOW","SNWD","TMAX","TMIN","TOBS"'


def degree_days(table):
    return {str(row["gas_day"]): row["hdd"] for row in records_of(table)}


def summaries(*days):
    rows = (f'"US0","NOWHERE, NY US","2026-01-{day}","0.00","0.0",,"{high}","{low}","9"' for day, high, low in days)
    return "|".join([NOAA, *rows])


def test_noaa_daily_summaries_need_no_options():
    outcome = read("weather", summaries((14, 31, 19), (15, 48, -3), (16, "", 20), (17, 80, 60)), degree_days)
    assert outcome.clean == {"2026-01-14": 40, "2026-01-15": Decimal("42.5"), "2026-01-17": 0}
    assert len(outcome.warnings) == 1 and "2026-01-16" in outcome.warnings[0]


@pytest.mark.parametrize("temperatures", [("-0.6", "-7.0"), ("0.0", "-7.2")])
def test_noaa_in_metric_is_refused(temperatures):
    text = summaries((14, *temperatures))
    assert "--set temperature_unit=C" in read("weather", text, degree_days).refusal
    assert read("weather", text, degree_days, map={"high_f": "TMAX"}).clean == {
        "2026-01-14": 65 - sum(map(Decimal, temperatures)) / 2
    }


@pytest.mark.parametrize("row", ["2026-01-14,-9999", "2026-01-14,999.9", "2026-01-14,M", "2026-01-14,", "14-Jan-26,"])
def test_a_missing_value_is_a_warning_and_never_zero(row):
    outcome = read("weather", f"gas_day,mean_f|{row}|2026-01-15,0", degree_days)
    assert outcome.clean == {"2026-01-15": 65}
    assert "line 2" in outcome.warnings[0]


def test_hdd_outranks_the_mean_and_the_mean_the_extremes():
    text = "gas_day,hdd,mean_f,high_f,low_f|2026-01-14,7,20,40,20|2026-01-15,,20,40,20|2026-01-16,,,40,20"
    assert list(read("weather", text, degree_days).clean.values()) == [7, 45, 35]


def test_an_impossible_temperature():
    assert "not an air temperature" in read("weather", summaries((14, 217, 190)), degree_days).faults[0]
