"""A unit holds wherever the file states it, and one that gasday cannot convert refuses the file."""

from decimal import Decimal

import pytest

from gasday.tariff.units import btu_per_unit
from tests.feeds.reading import stored

KEY, ROW = "account,gas_day,pipeline", "A,2026-01-14,dti"


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Scheduled Qty (MMcf)", "MMcf"),
        ("Volume [cubic feet]", "cf"),
        ("Volume, thousand cubic feet", "Mcf"),
        ("qtyMMBtu", "Dt"),
        ("qtyKWh", "kWh"),
        ("volumeMMcf", "MMcf"),
        ("Qty Mcf/d", "Mcf"),
    ],
)
def test_a_unit_in_a_heading(heading, unit):
    assert stored("nominations", f'{KEY},"{heading}"|{ROW},9').column("unit") == [unit]


def test_the_new_volumes():
    assert [btu_per_unit(Decimal(1031))[unit] for unit in ("cf", "MMcf")] == [1031, 1_031_000_000]


@pytest.mark.parametrize("unit", ["m³", "e3m3", "MDth", "000 Dth", "therms x 100", "MJ", "thousands", "Bcf"])
def test_a_unit_that_cannot_be_converted_gets_no_hint_of_another(unit):
    for text in (f"{KEY},Qty ({unit})|{ROW},9", f"{KEY},quantity|,,,{unit}|{ROW},9"):
        refusal = stored("nominations", text).refusal
        assert "convert it first" in refusal and "--set" not in refusal
    assert "did you mean" not in stored("nominations", f"{KEY},quantity,unit|{ROW},9,{unit}").faults[0]


def test_a_units_row():
    assert stored("nominations", f"{KEY},quantity|,mm/dd/yyyy,,(therms)|{ROW},9").column("unit") == ["therm"]
    assert stored("meter_reads", "meter,date,usage|,,Ccf|P,2026-01-14,9").column("unit") == ["Ccf"]
    assert stored("weather", "date,mean|,°C|2026-01-14,-5").column("hdd") == [42]
    assert "C$" in stored("prices", "index,date,low|,,C$/GJ|dawn,2026-01-14,3").refusal
    assert stored("prices", "index,date,low|,,$/MMBtu|dawn,2026-01-14,3").column("value") == [3]


def test_a_heading_and_a_column_that_disagree():
    assert "'Qty (Dth)' is in Dt" in stored("nominations", f"{KEY},Qty (Dth),unit|{ROW},9,therm").refusal


def test_a_unit_in_a_title_or_a_note():
    for text in (f"All volumes in therms|{KEY},quantity|{ROW},9", f"{KEY},quantity|{ROW},9|Units: therms"):
        assert "--set unit=therm" in stored("nominations", text).refusal
        assert stored("nominations", text, set={"unit": "therm"}).column("unit") == ["therm"]


@pytest.mark.parametrize(
    "heading", ["Low (C$/GJ)", "Low CAD/MMBtu", "Low ($/GJ)", "Low (cents/Dth)", "low_eur_mwh", "Low $/therm"]
)
def test_a_price_in_another_currency_or_unit(heading):
    for mapped in ({}, {"low": heading}):
        assert repr(heading) in stored("prices", f"index,date,{heading}|dawn,2026-01-14,4", map=mapped).refusal


def test_a_price_in_dollars_per_dekatherm():
    assert stored("prices", "index,date,Low (US$/MMBtu)|dawn,2026-01-14,4").column("value") == [4]


@pytest.mark.parametrize("mark", [".", "--", "NA", "N/A", "NaN", "None", "null"])
def test_a_mark_for_no_number_is_a_blank(mark):
    outcome = stored("meter_reads", f"meter,date,usage,unit|P,2026-01-14,{mark},Dt")
    assert outcome.clean == [] and "missing" in outcome.warnings[0]
    assert stored("nominations", f"{KEY},quantity|{ROW},{mark}").faults
