"""What a title or a note says of the rows is not overruled, and the rest of what it says is skipped."""

import re

import pytest

from tests.feeds.reading import ignored_by, stored
from tests.feeds.test_unread_columns import DIAL, NOMINATION, PRICE, READ, WEATHER

DEGREE_DAYS = ("weather", "date,hdd", "2026-01-14,30")


def titled(base, title, **layout):
    feed, header, row = base
    return stored(feed, f"{title}|{header}|{row}|", **layout)


def figures(outcome):
    return [{name: value for name, value in row.items() if name != "line"} for row in outcome.clean]


@pytest.mark.parametrize(
    ("base", "title", "field", "value"),
    [
        (NOMINATION, "Daily therm report", "unit", "therm"),
        (NOMINATION, "Confirmed volumes (GJ)", "unit", "GJ"),
        (NOMINATION, "Figures are in Mcf unless noted", "unit", "Mcf"),
        (NOMINATION, "Measured As:,MMcf", "unit", "MMcf"),
        (NOMINATION, "Evening Cycle Report for 01/14/2026", "cycle", "evening"),
        (NOMINATION, "Gas Day:,01/14/2026,Cycle:,Intraday 2", "cycle", "id2"),
        (NOMINATION, "Agreement,FT-9", "contract", "FT-9"),
        (NOMINATION, "Contract No. 510123", "contract", "510123"),
        (DIAL, "Meter constant = x10", "multiplier", "10"),
        (DIAL, "Readings must be multiplied by 100", "multiplier", "100"),
        (READ, "Read type: Estimated", "quality", "estimated"),
        (WEATHER, "Highs and lows (deg C)", "temperature_unit", "C"),
        (WEATHER, "Units: metric", "temperature_unit", "C"),
    ],
)
def test_a_title_that_gives_a_field_its_value(base, title, field, value):
    refusal = titled(base, title).refusal
    assert re.findall(r"--set '?(\w+)=([\w-]+)", refusal) == [(field, value)]
    assert figures(titled(base, title, set={field: value})) == figures(titled(base, "", set={field: value}))
    assert figures(titled(base, title, ignore=ignored_by(refusal))) == figures(titled(base, ""))


@pytest.mark.parametrize(
    ("base", "title"),
    [
        (PRICE, "Dawn daily C$/GJ"),
        (PRICE, "Currency,EUR"),
        (PRICE, "Quoted in cents per therm"),
        (NOMINATION, "Quantities in thousands of Dth"),
        (NOMINATION, "Status: Cancelled"),
        (NOMINATION, "Output truncated"),
        (DEGREE_DAYS, "Degree days with a base temperature of 60 F"),
    ],
)
def test_a_title_that_no_setting_can_meet(base, title):
    refusal = titled(base, title).refusal
    assert "--set" not in refusal
    assert figures(titled(base, title, ignore=ignored_by(refusal))) == figures(titled(base, ""))


def test_a_title_that_contradicts_a_set_value():
    assert "--set unit=therm" in titled(NOMINATION, "Usage in therms", set={"unit": "Dt"}).refusal
    assert "cycle=id1" in titled(NOMINATION, "Cycle: ID1", set={"cycle": "timely"}).refusal


def test_ignoring_a_title_holds_for_the_next_days_file():
    ignore = ignored_by(titled(NOMINATION, "Therm desk report 01/14/2026").refusal)
    assert titled(NOMINATION, "Therm desk report 01/15/2026", ignore=ignore).clean
    assert titled(NOMINATION, "Volumes in therms", ignore=[*ignore, "Volumes"]).refusal


@pytest.mark.parametrize(
    ("base", "title"),
    [
        (NOMINATION, "Quantities in Dth (1 Dth = 10 therms)"),
        (NOMINATION, "Converted from Mcf to Dth at 1031 Btu/cf"),
        (NOMINATION, "Rates are in $/therm"),
        (NOMINATION, "Shipper: CF Industries"),
        (NOMINATION, "Prepared by Tim on Tuesday evening"),
        (NOMINATION, "Contract Summary 2026"),
        (NOMINATION, "Contract: All"),
        (NOMINATION, "Cycle: Final"),
        (DIAL, "Account Number: 100"),
        (READ, "E = Estimated"),
        (READ, "Billed in therms"),
        (PRICE, "Canadian Gas Report; prices in U.S. dollars per MMBtu and volumes in GJ"),
        (WEATHER, "(C) 2026 Weather Co"),
        (DEGREE_DAYS, "Base 65 F"),
    ],
)
def test_a_title_that_cannot_matter(base, title):
    outcome = titled(base, title)
    assert (figures(outcome), outcome.warnings) == (figures(titled(base, "")), [])
