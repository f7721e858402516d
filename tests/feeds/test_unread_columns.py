"""A column that is no field is read, or refuses the file with the option that settles it, or cannot matter."""

import re
import shlex

import pytest

from tests.feeds.reading import stored

DAY = "2026-01-14"
NOMINATION = ("nominations", "account,gas_day,pipeline,quantity", f"A,{DAY},empire,500")
READ = ("meter_reads", "service_point,gas_day,quantity,unit", f"P,{DAY},60,Dt")
DATED_READ = ("meter_reads", "service_point,date,quantity,unit", f"P,{DAY},60,Dt")
HOUR = ("meter_reads", "service_point,interval_start,quantity,unit", f"P,{DAY} 13:00,60,Dt")
DIAL = ("meter_reads", "service_point,gas_day,previous_register,register,unit", f"P,{DAY},40,46,Ccf")
INDEX = ("meter_reads", "service_point,gas_day,register,unit", f"P,{DAY},46,Ccf")
BILL = ("cycle_reads", "service_point,first_day,last_day,quantity,unit", f"P,2026-01-01,{DAY},60,Ccf")
PRICE = ("prices", "index,first_day,low", f"dawn,{DAY},3.1")
DATED_PRICE = ("prices", "index,date,low", f"dawn,{DAY},3.1")
WEATHER = ("weather", "date,high,low", f"{DAY},30,20")
RATE = ("rates", "name,from_day,value", f"mendon_transport,{DAY},0.03")
POINT = ("service_points", "service_point,account,from_day,service_class,annual_therms", "P,A,2015-01-01,3,9000")
ALLOCATION = ("allocations", "gas_day,account,quantity", f"{DAY},A,7")


def with_column(base, heading, *cells, **layout):
    """Read the base row once for each cell, with that cell in one more column."""
    feed, header, row = base
    return stored(feed, "|".join([f"{header},{heading}", *(f"{row},{cell}" for cell in cells)]), **layout)


@pytest.mark.parametrize(
    ("base", "heading", "cell", "field"),
    [
        (NOMINATION, "Svc Req K", "T1", "contract"),
        (NOMINATION, "K#", "T1", "contract"),
        (NOMINATION, "Transport Agreement", "T1", "contract"),
        (NOMINATION, "shipperContractNbr", "77", "contract"),
        (NOMINATION, "Round", "Evening Schedule", "cycle"),
        (NOMINATION, "Cycle Name", "Intraday 1", "cycle"),
        (NOMINATION, "Cyc Ind", "3", "cycle"),
        (NOMINATION, "Contract Name", "FT-1", "contract"),
        (NOMINATION, "Description", "Timely", "cycle"),
        (NOMINATION, "Window", "Intra-Day 2 (2:30 PM CCT)", "cycle"),
        (NOMINATION, "Confirmed Qty", "400", "quantity"),
        (DIAL, "MTR_CNST", "4", "multiplier"),
        (DIAL, "Drive", "5", "multiplier"),
        (DIAL, "PF", "1.136", "multiplier"),
        (DIAL, "Dial Code", "x100", "multiplier"),
        (NOMINATION, "Meas Basis Desc", "Therms", "unit"),
        (NOMINATION, "Expressed As", "MMcf", "unit"),
        (READ, "Read Code", "E", "quality"),
        (READ, "How Obtained", "Estimated", "quality"),
        (READ, "Est. by system?", "Y", "quality"),
        (DATED_READ, "Hr Nbr", "14", "hour_ending"),
        (DATED_READ, "Slot", "14:00", "hour_ending"),
        (DIAL, "Dial Const", "10", "multiplier"),
        (DIAL, "Billing Factor", "1.02", "multiplier"),
        (DIAL, "Dial Mult.", "x10", "multiplier"),
        (HOUR, "Until", f"{DAY} 17:00", "interval_end"),
        (READ, "Read Method", "System Estimated", "quality"),
        (DIAL, "Gearing", "100", "multiplier"),
        (INDEX, "Opening Read", "40", "previous_register"),
        (INDEX, "Device", "X55", "serial"),
        (PRICE, "Delivery End Date", "2026-01-16", "last_day"),
        (PRICE, "Bis", "01/16/2026", "last_day"),
        (DATED_PRICE, "Flow Begin", "2026-01-15", "first_day"),
        (DATED_READ, "Usage Day", "2026-01-13", "date"),
        (PRICE, "Mid Pt", "3.3", "midpoint"),
        (WEATHER, "Scale", "Celsius", "temperature_unit"),
        (WEATHER, "Avg Temp", "27", "mean_f"),
        (RATE, "Expires", "2026-03-31", "to_day"),
        (POINT, "Drop Date", "2026-03-31", "to_day"),
        (POINT, "Peak Day", "12", "design_day_dt"),
    ],
)
def test_a_column_that_looks_like_a_field_left_at_its_default(base, heading, cell, field):
    refusal = with_column(base, heading, cell).refusal
    mapping, *_ = re.findall(r"--map ('.+?')", refusal)
    assert shlex.split(mapping) == [f"{field}={heading}"]
    assert with_column(base, heading, cell, ignore=[heading]).clean == with_column(base, "", "").clean


@pytest.mark.parametrize(
    ("base", "heading", "cell", "words"),
    [
        (NOMINATION, "Qty Basis", "e3m3", "convert it first"),
        (NOMINATION, "Status", "Cancelled", "--where"),
        (NOMINATION, "Action", "Rejected", "--where"),
        (NOMINATION, "End Date", "2026-01-31", "one row for each day"),
        (READ, "Status", "Q7", "not known to be good"),
        (READ, "powerOfTenMultiplier", "-3", "scales the quantity"),
        (READ, "Scale", "1000", "convert it first"),
        (HOUR, "Time Zone", "UTC", "--zone UTC"),
        (HOUR, "TZ", "CCT", "--zone America/Chicago"),
        (BILL, "Type", "Electric usage", "--where"),
        (PRICE, "Currency", "CAD", "US dollars per Dt"),
        (PRICE, "Ccy", "JPY", "US dollars per Dt"),
        (PRICE, "Flow Days", "3", "covers more time"),
        (HOUR, "Duration", "86400", "covers more time"),
        (READ, "Meter Status", "COMM FAIL", "marks rows"),
        (RATE, "Unit", "%", "convert it first"),
        (PRICE, "Price Basis", "$/GJ", "US dollars per Dt"),
        (RATE, "Unit", "cents per therm", "$ per Dt"),
        (POINT, "Status", "Inactive", "--where"),
        (ALLOCATION, "UOM", "therms", "convert it first"),
    ],
)
def test_a_column_that_changes_what_the_rows_mean(base, heading, cell, words):
    refusal = with_column(base, heading, cell).refusal
    assert repr(heading) in refusal and words in refusal
    assert with_column(base, heading, cell, ignore=[heading]).clean == with_column(base, "", "").clean


ANYWHERE = {
    "Customer Name": "Dawn Bakery",
    "Service Address": "1 Empire Blvd",
    "City": "Niagara Falls",
    "State": "NY",
    "Zip": "14604",
    "Phone": "585-555-0100",
    "Notes": "estimated by Ann; final to follow",
    "Comment": "call first",
    "Posting Date": "2026-01-15",
    "Post Date/Time": "01/15/2026 14:00",
    "Last Updated": "2026-01-15T09:00:00Z",
    "Run Time": "06:00",
    "As Of": "2026-01-15 14:00",
    "Entered By": "ann",
    "Record ID": "100",
    "Latitude": "43.1",
    "Route": "12",
    "Description": "Boiler house",
}
HARMLESS = [
    (NOMINATION, "Cycle Desc", "Final"),
    (NOMINATION, "Meas Basis Desc", "Million BTU's"),
    (NOMINATION, "Contract Holder", "Alder"),
    (NOMINATION, "Contact", "Ann"),
    (NOMINATION, "Contract Type", "FT"),
    (NOMINATION, "Contract Manager", "Al Roy"),
    (NOMINATION, "Scheduler", "Eve"),
    (NOMINATION, "Billing Cycle", "Monthly"),
    (NOMINATION, "Heat Unit", "Btu/cf"),
    (NOMINATION, "Price Unit", "$/therm"),
    (NOMINATION, "Confirmed Qty", "500"),
    (NOMINATION, "Fuel Qty", "0.00"),
    (NOMINATION, "Scheduler", "MJ"),
    (BILL, "Balance", "0.00"),
    (WEATHER, "Grade", "C"),
    (DIAL, "Floor", "10"),
    (DIAL, "Adjustment Amount", "12.50"),
    (PRICE, "Currency", "U.S. Dollars per MMBtu"),
    (WEATHER, "Normal HDD", "40"),
    (NOMINATION, "Remarks", "evening"),
    (HOUR, "Until", f"{DAY} 14:00"),
    (HOUR, "Duration", "3600"),
    (BILL, "Days", "14"),
    (WEATHER, "Temperature", "25"),
    (NOMINATION, "Pkg ID", "1"),
    (NOMINATION, "Status", "Confirmed"),
    (NOMINATION, "End Date/Time", "2026-01-15 09:00"),
    (READ, "Status", "OK"),
    (READ, "Estimated", "N"),
    (READ, "Account Status", "Active"),
    (READ, "Pressure Factor", "1.02"),
    (READ, "Temp Unit", "F"),
    (READ, "Hours Reported", "24"),
    (READ, "Cost", "$42.08"),
    (DIAL, "Meter Constant", "1"),
    (DIAL, "Pressure", "35"),
    (HOUR, "TZ", "EST"),
    (BILL, "Type", "Natural gas billing"),
    (BILL, "Bill Date", "2026-01-20"),
    (BILL, "Due Date", "2026-02-10"),
    (BILL, "Number of Days", "14"),
    (BILL, "Billing Cycle", "7"),
    (PRICE, "Trade Date", "2026-01-13"),
    (PRICE, "Flow Date Thru", DAY),
    (PRICE, "High", "3.4"),
    (PRICE, "Volume", "46000"),
    (PRICE, "Unit", "USD/MMBtu"),
    (WEATHER, "Wind Dir", "E"),
    (WEATHER, "Avg Wind", "7"),
    (RATE, "Unit", "$/Dth"),
    (RATE, "Filed Date", "2025-12-01"),
    (POINT, "Meter Install Date", "2016-05-01"),
    (POINT, "Last Read Date", DAY),
    (POINT, "Unit", "4B"),
    (POINT, "UOM", "Ccf"),
    (POINT, "Status", "Active"),
]


@pytest.mark.parametrize(("base", "heading", "cell"), HARMLESS)
def test_a_column_that_cannot_matter_is_skipped_quietly(base, heading, cell):
    outcome = with_column(base, heading, cell)
    assert (outcome.clean, outcome.warnings) == (with_column(base, "", "").clean, [])


@pytest.mark.parametrize("base", [NOMINATION, READ, DATED_READ, HOUR, DIAL, BILL, DATED_PRICE, WEATHER, RATE, POINT])
def test_names_addresses_notes_and_posting_times_are_skipped_in_every_feed(base):
    outcome = with_column(base, ",".join(ANYWHERE), ",".join(ANYWHERE.values()))
    assert (outcome.clean, outcome.warnings) == (with_column(base, "", "").clean, [])


@pytest.mark.parametrize(
    ("base", "heading"),
    [(NOMINATION, "Loc Name"), (NOMINATION, "Received"), (READ, "Chan"), (BILL, "Run"), (ALLOCATION, "Pt")],
)
def test_equal_rows_that_a_column_tells_apart(base, heading):
    (one,) = with_column(base, heading, "a").clean
    refusal = with_column(base, heading, "a", "b").refusal
    assert repr(heading) in refusal and "--sum" in refusal
    assert with_column(base, heading, "a", "b", sum=True).column("quantity") == [2 * one["quantity"]]
    for layout in ({"where": {heading: "B"}}, {"ignore": [heading]}):
        assert with_column(base, heading, "a", "b", **layout).column("quantity") == [one["quantity"]]
    assert with_column(base, "Posted At", "09:00", "11:00").column("quantity") == [one["quantity"]]


def test_a_unit_or_a_mark_of_a_figure_that_is_not_read():
    assert with_column(PRICE, "Volume,Volume Unit,Volume Status", "9,GJ,missing").column("value")
    assert "looks like contract" in with_column(NOMINATION, "Svc Req,Svc Req K", "1234,T1").refusal


def test_a_column_that_contradicts_a_set_value():
    assert "looks like cycle" in with_column(NOMINATION, "Round", "ID2", set={"cycle": "timely"}).refusal
    assert with_column(NOMINATION, "Round", "Timely", set={"cycle": "timely"}).column("cycle") == ["timely"]


def test_rows_that_disagree_name_the_column_that_tells_them_apart():
    refusal = stored("weather", f"station,date,hdd|ROC,{DAY},40|BUF,{DAY},41").refusal
    assert "--where 'station=VALUE'" in refusal


def test_a_sum_is_estimated_or_missing_if_a_part_is():
    def summed(second):
        return stored("meter_reads", f"{READ[1]},quality,Chan|P,{DAY},6,Dt,A,1|P,{DAY},{second},2", sum=True)

    assert [(row["quantity"], row["quality"]) for row in summed("7,Dt,E").clean] == [(13, "estimated")]
    assert summed(",Dt,A").clean == summed("7,Dt,missing").clean == []
    assert "another unit" in summed("7,therm,A").faults[0]
    assert "sum short" in summed("x,Dt,A").refusal
    assert "sum short" in with_column(NOMINATION, "Status", "OK", "missing", sum=True).refusal


def test_where_takes_any_value_of_a_column_and_all_columns():
    text = f"Hub,Kind,date,low|Dawn,daily,{DAY},1|Waha,daily,{DAY},x|NIAGARA,daily,{DAY},2|Dawn,monthly,{DAY},3"
    assert stored("prices", text, where={"hub": ["Dawn", "Niagara"], "Kind": "daily"}).column("value") == [1, 2]
    assert "did you mean Kind" in stored("prices", text, where={"Kinds": "daily"}).refusal
    assert "no rows that --where keeps" in stored("prices", text, where={"Hub": "Henry"}).warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Status", "MISSING"), ("quality", "invalid"), ("Valid", "N"), ("isMissing", "true"), ("QC Flag", "Bad")],
)
@pytest.mark.parametrize("base", [READ, DIAL, BILL, NOMINATION, PRICE, WEATHER])
def test_a_row_that_is_marked_missing_is_missing(base, heading, cell):
    outcome = with_column(base, heading, cell)
    assert outcome.clean == []
    assert "line 2" in outcome.warnings[0] and "taken as missing" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell"), [("Estimated", "Y"), ("Actual?", "no"), ("Read Status", "EST"), ("Notes", "Estimated")]
)
def test_a_read_that_is_marked_estimated_is_estimated(heading, cell):
    assert with_column(READ, heading, cell).column("quality") == ["estimated"]
    assert with_column(READ, heading, cell, map={"quality": heading}).column("quality") == ["estimated"]


def test_a_telling_value_far_down_a_long_file():
    rows = [f"A{number},{DAY},empire,5,Final" for number in range(21_000)]
    assert (
        "looks like cycle"
        in stored("nominations", "|".join([f"{NOMINATION[1]},Round", *rows, f"B,{DAY},dti,5,Timely"])).refusal
    )


@pytest.mark.parametrize(
    ("cell", "cycle"),
    [("Intraday 1 (ID1)", "id1"), ("2nd Intraday", "id2"), ("Intraday III", "id3"), ("TIMELY 1300", "timely")],
)
def test_a_cycle_among_other_words(cell, cycle):
    assert with_column(NOMINATION, "cycle", cell).column("cycle") == [cycle]


@pytest.mark.parametrize("cell", ["Timely/Evening", "Pre-Timely", "Not Final", "Intraday 4", "Final Intraday"])
def test_words_that_name_no_one_cycle(cell):
    assert "not a known cycle" in with_column(NOMINATION, "cycle", cell).faults[0]


def test_a_cycle_in_the_quantitys_heading():
    text, mapped = f"account,gas_day,pipeline,Evening Qty|A,{DAY},dti,5", {"quantity": "Evening Qty"}
    assert "--set cycle=evening" in stored("nominations", text, map=mapped).refusal
    assert stored("nominations", text, map=mapped, set={"cycle": "evening"}).column("cycle") == ["evening"]


def test_a_multiplier_with_its_sign_can_be_mapped():
    assert with_column(DIAL, "Dial Code", "x100", map={"multiplier": "Dial Code"}).column("quantity") == [600]


def test_hints_for_what_is_not_ours_or_not_there():
    assert "--where 'Hub=VALUE'" in stored("prices", f"Hub,date,low|Waha,{DAY},1").faults[0]
    assert "gas_day=HEADER" not in stored("meter_reads", f"point,Begins,usage,unit|P,{DAY} 13:00,1,Dt").refusal
    for layout in ({}, {"records": "rows"}):
        refusal = stored("nominations", b'{"error": "the key a1b2c3 has expired"}', **layout).refusal
        assert "the key … has expired" in refusal
