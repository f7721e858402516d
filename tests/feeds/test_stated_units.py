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


@pytest.mark.parametrize(
    ("heading", "unit"), [("NOMMCF", "Mcf"), ("SCHEDTHERMS", "therm"), ("Qty (Receipt)", "Dt"), ("Qty (net)", "Dt")]
)
def test_a_mapped_heading_gives_its_unit_or_none(heading, unit):
    assert stored("nominations", f"{KEY},{heading}|{ROW},9", map={"quantity": heading}).column("unit") == [unit]


@pytest.mark.parametrize(
    ("feed", "text", "field"),
    [
        ("nominations", f"{KEY},Qty (Dth/hr)|{ROW},9", "quantity"),
        ("nominations", f"{KEY},Qty (bbl)|{ROW},9", "quantity"),
        ("meter_reads", "point,interval_start,Flow (Mcf/d)|P,2026-01-14 13:00,9", "quantity"),
        ("prices", "index,date,Low (SEK)|dawn,2026-01-14,4", "low"),
        ("prices", "index,date,LOWCAD|dawn,2026-01-14,4", "low"),
        ("weather", "date,Mean (tenths F)|2026-01-14,55", "mean_f"),
        ("weather", "date,Mean (tenths)|2026-01-14,55", "mean_f"),
        ("rates", "name,from,Rate ($/Dt/month)|ftnngss_reservation,2026-01-14,4", "value"),
    ],
)
def test_a_heading_that_says_more_than_a_known_unit(feed, text, field):
    heading = text.partition("|")[0].rpartition(",")[2]
    refusal = stored(feed, text, map={field: heading}).refusal
    assert "convert it first" in refusal and "--set" not in refusal
    assert stored(feed, text, map={field: heading}, ignore=[heading]).clean


@pytest.mark.parametrize("heading", ["Mean (C x10)", "temp_c_10ths"])
def test_tenths_of_a_degree(heading):
    assert stored("weather", f"date,{heading}|2026-01-14,-50", map={"mean_f": heading}).column("hdd") == [42]


@pytest.mark.parametrize(("cell", "unit"), [("GJ/d", "GJ"), ("Mcf @ 14.73", "Mcf"), ("therms (dry)", "therm")])
def test_a_column_of_units_with_their_terms_is_settled_by_setting_the_unit(cell, unit):
    text = f"{KEY},quantity,UOM Desc|{ROW},9,{cell}"
    assert f"--set unit={unit}" in stored("nominations", text).refusal
    assert stored("nominations", text, set={"unit": unit}).column("unit") == [unit]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,high,low,System|2026-01-14,4,-4,SI", "--map 'temperature_unit=System'"),
        ("date,mean,Scale|2026-01-14,4,K", "kelvins"),
        ("date,hdd,Base|2026-01-14,20,60", "base of 65"),
        ("date,High (C),Low (F)|2026-01-14,4,20", "convert one of them"),
    ],
)
def test_weather_in_other_terms(text, words):
    assert words in stored("weather", text).refusal


def test_a_temperature_with_a_code_after_a_comma_is_no_decimal():
    for layout in ({}, {"decimal": "comma"}):
        assert "ISD" in stored("weather", 'time,temp|2026-01-14 15:54,"-0061,1"', **layout).faults[0]
