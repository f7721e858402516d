"""A file that can be read two ways is refused whole, and the option that the message names settles it."""

from datetime import date
from decimal import Decimal

import pytest

from tests.feeds.reading import as_json, as_xlsx, placed, read

READS = "service_point,gas_day,quantity,unit"
HEADER = READS.split(",")


def semicolons(*quantities):
    return "|".join([READS.replace(",", ";"), *(f"P;2026-01-14;{quantity};Dt" for quantity in quantities)])


def commas(*quantities):
    return "|".join([READS, *(f'P,2026-01-14,"{quantity}",Dt' for quantity in quantities)])


def on(*days):
    return "|".join([READS, *(f"P,{day},1,Dt" for day in days)])


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        (semicolons("1.250"), "point", "1.25"),
        (semicolons("1.250"), "comma", "1250"),
        (semicolons("1,250"), "comma", "1.25"),
        (semicolons("1,250", "2,5", "2.5"), "point", "1250"),
        (commas("1,250", "2,5"), "comma", "1.25"),
        (commas("1.250", "2,5"), "comma", "1250"),
    ],
)
def test_the_decimal_mark(text, mark, value):
    assert f"--decimal {mark}" in read("meter_reads", text).refusal
    assert read("meter_reads", text, decimal=mark).column("quantity")[0] == Decimal(value)


@pytest.mark.parametrize(("other", "value"), [("2,5", "1250"), ("2.5", "1.25"), ("1.000.000", "1250")])
def test_another_cell_settles_the_decimal_mark(other, value):
    assert read("meter_reads", semicolons("1.250", other)).column("quantity")[0] == Decimal(value)


def test_a_price_is_never_taken_for_thousands():
    assert read("prices", "index;first_day;low|dawn;2026-01-14;3,105").column("low") == [Decimal("3.105")]
    assert "--decimal comma" in read("prices", 'index,first_day,low|dawn,2026-01-14,"3,105"').refusal


@pytest.mark.parametrize("write", [as_xlsx, as_json])
def test_a_decimal_comma_is_for_text_cells_and_not_typed_numbers(write):
    data = write([HEADER, *(["P", "2026-01-14", cell, "Dt"] for cell in ("1.250", "2,5", 1.125))])
    assert "--decimal comma" in read("meter_reads", data).refusal
    assert read("meter_reads", data, decimal="comma").column("quantity") == [1250, Decimal("2.5"), Decimal("1.125")]


@pytest.mark.parametrize(
    ("days", "first"),
    [
        (["02/01/2026", "14/01/2026"], date(2026, 1, 2)),
        (["02.01.2026"], date(2026, 1, 2)),
        (["02-01-2026"], date(2026, 1, 2)),
        (["26-01-14"], date(2014, 1, 26)),
    ],
)
def test_the_order_in_a_date(days, first):
    assert "--dates dmy" in read("meter_reads", on(*days)).refusal
    assert read("meter_reads", on(*days), dates="dmy").column("gas_day")[0] == first


def test_slashes_are_month_first_and_another_cell_settles_dots():
    assert read("meter_reads", on("02/01/2026")).column("gas_day") == [date(2026, 2, 1)]
    assert read("meter_reads", on("02.01.2026", "14.01.2026")).column("gas_day")[0] == date(2026, 1, 2)


def test_a_code_page():
    text = "account,esco,service\nA,Énergie Süd,daily\n"
    windows = read("accounts", text.encode("cp1252"))
    assert windows.column("esco") == ["Énergie Süd"]
    assert "--encoding" in windows.warnings[0]
    assert "--encoding" in read("accounts", text.encode("cp850")).refusal
    assert read("accounts", text.encode("cp850"), encoding="cp850").column("esco") == ["Énergie Süd"]
    assert read("accounts", text.encode("utf-16-be"), encoding="utf-16").column("esco") == ["Énergie Süd"]


def test_utf8_with_a_stray_byte_is_not_taken_for_a_code_page():
    assert "--encoding" in read("accounts", b"account,esco,service\nA,\xe9 " + "Süd,daily".encode()).refusal


def test_two_sheets():
    book = as_xlsx(*([HEADER, ["P", "2026-01-14", quantity, "Dt"]] for quantity in (1, 2)))
    assert "--sheet" in read("meter_reads", book).refusal
    assert read("meter_reads", book, sheet="Sheet2").column("quantity") == [2]
    assert "did you mean Sheet2" in read("meter_reads", book, sheet="Sheet 2").refusal


def test_rows_inside_an_object():
    data = b'{"count": 1, "data": %s}' % as_json([HEADER, ["P", "2026-01-14", 7, "Dt"]])
    assert "--records data" in read("meter_reads", data).refusal
    assert read("meter_reads", b'{"reply": %s}' % data, records="reply.data").column("quantity") == [7]


def test_two_columns_for_one_field():
    text = "meter,gas_day,usage,volume,unit|P,2026-01-14,1,2,Dt"
    assert "--map quantity=" in read("meter_reads", text).refusal
    assert read("meter_reads", text, map={"quantity": "Volume"}).column("quantity") == [2]


def test_a_misspelt_optional_column_does_not_give_way_to_its_default():
    text = f"{READS},qualty|P,2026-01-14,1,Dt,E"
    assert "--map 'quality=qualty'" in read("meter_reads", text).refusal
    assert read("meter_reads", text, map={"quality": "qualty"}).column("quality") == ["estimated"]
    assert read("meter_reads", text, set={"quality": ""}).column("quality") == ["actual"]


def test_a_unit_is_never_guessed():
    text = "service_point,gas_day,quantity|P,2026-01-14,1"
    assert "--set unit=" in read("meter_reads", text).refusal
    assert read("meter_reads", text, set={"unit": "Mcf"}).column("unit") == ["Mcf"]


@pytest.mark.parametrize("header", ["Quantity (therms)", "Therms", "Therms scheduled", "qty_therms_per_day"])
def test_a_unit_in_the_header_outranks_the_default(header):
    text, mapped = f"account,gas_day,pipeline,{header}|A,2026-01-14,dti,10", {"quantity": header}
    assert read("nominations", text, map=mapped).column("unit") == ["therm"]
    assert "the header says therm" in read("nominations", text, map=mapped, set={"unit": "Dt"}).refusal


@pytest.mark.parametrize(
    ("feed", "text", "mapped"),
    [
        ("allocations", "gas_day,account,Quantity (therms)|2026-01-14,A,10", {}),
        ("storage", "gas_day,account,Mcf held|2026-01-14,A,10", {"balance_dt": "Mcf held"}),
        ("service_points", "point,account,from,class,Annual Dth|P,A,2026-01-14,3,9", {"annual_therms": "Annual Dth"}),
    ],
)
def test_a_column_in_another_unit_than_its_field(feed, text, mapped):
    assert "convert it first" in read(feed, text, map=mapped).refusal


def test_hours_do_not_pass_for_a_day():
    text = "meter,date,hour,usage,unit|P,2026-01-14,11,5,Dt|P,2026-01-14,12,5,Dt"
    assert "--map 'hour_ending=hour'" in read("meter_reads", text).refusal
    hourly = read("meter_reads", text, placed, map={"hour_ending": "hour"})
    assert hourly.clean == {("P", "2026-01-14", 1): 5, ("P", "2026-01-14", 2): 5}
    assert read("meter_reads", text, placed, ignore="hour").clean == {("P", "2026-01-14", None): 5}

    stamped = on(*(f"2026-01-14 {hour}:00" for hour in range(10, 14)))
    assert "--map interval_start=" in read("meter_reads", stamped).refusal
    assert len(read("meter_reads", stamped, placed, map={"interval_start": "gas_day"}).clean) == 4
