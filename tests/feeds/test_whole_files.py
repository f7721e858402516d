"""A file that shows itself to be cut short is refused whole."""

import json

import pytest

from tests.feeds.reading import ignored_by, stored

HEADER = "account,gas_day,pipeline,contract,quantity"
ROWS = "A-1,2026-01-14,dti,K1,100|A-1,2026-01-14,dti,K2,20.5|B-1,2026-01-15,dti,K3,3"


def quantities(text, **layout):
    return [float(each) for each in stored("nominations", text, **layout).column("quantity")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_last_row_that_stops_short(encoding):
    whole = "service_point,gas_day,unit,quantity,quality\n0101,2026-01-14,Dt,5,A\n0102,2026-01-14,Dt,125,E"
    for end in range(whole.index("0102") + 1, whole.rindex(",") + 1):
        assert "line 3" in stored("meter_reads", whole[:end].encode(encoding)).refusal
    for ending in ("", "\n", "\nEnd of report", "\n\n"):
        assert len(stored("meter_reads", (whole + ending).encode(encoding)).clean) == 2


def test_a_short_row_is_whole_if_it_has_a_line_end_or_others_are_as_short():
    assert quantities(f"{HEADER},unit\nA,2026-01-14,dti,K1,1,Dt\nA,2026-01-14,dti,K2,2\n".encode()) == [1, 2]
    assert quantities(f"{HEADER},unit\nA,2026-01-14,dti,K1,1\nA,2026-01-14,dti,K2,2".encode()) == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        f"{ROWS}|Total,,,,123.5",
        f"{ROWS}|,,,Grand Total:,124",
        f"{ROWS}|,,,,123.5",
        f"-------,---,---,---,---|{ROWS}|Sum,,,,123.5",
        f"TOTAL,,,,123.5|{ROWS}",
        f"{ROWS}|Total,2026-01-14,dti,,120.5",
        f"{ROWS}|A-1,2026-01-14,dti,Total,120.5",
        ROWS.replace("|B", "|A-1 Total,,,,120.5|B") + "|B-1 Total,,,,3|Grand Total,,,,123.5",
    ],
)
def test_a_totals_row_is_checked_and_skipped(text):
    assert quantities(f"{HEADER}|{text}") == [100, 20.5, 3]
    assert "the rows add up to" in stored("nominations", f"{HEADER}|{text.replace('K1,100', 'K1,10')}").refusal


def test_a_total_covers_the_rows_that_where_leaves_out():
    assert quantities(f"{HEADER}|{ROWS}|Total,,dti,,123.5", where={"pipeline": "dti", "contract": ["K1", ""]}) == [100]


def test_a_total_of_points_that_also_sums_their_classes():
    text = "point,account,from,class,annual_therms|P,A,2020-01-01,3,10|Q,A,2020-01-01,5,20|Total,,,8,30"
    assert stored("service_points", text).column("service_point") == ["P", "Q"]


def test_an_account_that_is_called_total():
    assert quantities(f"{HEADER}|{ROWS}|Total Gas,2026-01-14,dti,K4,7") == [100, 20.5, 3, 7]
    assert (
        quantities(f"{HEADER}|{ROWS}|TOTAL,2026-01-14,dti,K4,7", map={"account": "account"}, ignore="account")[-1] == 7
    )


def page(account, **about):
    return json.dumps(about | {"rows": [{"account": account, "day": "2026-01-14", "pipe": "dti", "qty": 400}]}).encode()


@pytest.mark.parametrize(
    "about", [{"total": 2}, {"@odata.count": 2}, {"meta": {"totalRecords": "2"}}, {"row_count": 2}]
)
def test_a_stated_count_is_of_all_the_pages(about):
    assert "cut short" in stored("nominations", page("A", **about), records="rows").refusal
    assert quantities(page("A", **about) + page("B", **about), records="rows") == [400, 400]
    assert quantities(page("A", **about) + page("B"), records="rows", where={"account": "B"}) == [400]


def test_a_total_of_the_gas_is_no_count():
    assert quantities(page("A", total=400, totalPages=1), records="rows") == [400]


def test_a_count_in_a_closing_note():
    assert quantities(f"{HEADER}|{ROWS}|Record count: 3") == [100, 20.5, 3]
    assert "cut short" in stored("nominations", f"{HEADER}|{ROWS}|4 rows selected.").refusal


@pytest.mark.parametrize("label", ["Pool Total", "SUM", "All Contracts", "Total for A-1", "Total Scheduled"])
@pytest.mark.parametrize(("heading", "layout"), [("contract", {}), ("Receipt Point", {"sum": True})])
def test_a_totals_row_whose_label_could_be_a_name(label, heading, layout):
    text = f"{HEADER.replace('contract', heading)}|{ROWS}|A-1,2026-01-14,dti,{label},120.5"
    assert sum(quantities(text, **layout)) == 123.5
    refusal = stored("nominations", text.replace("K1,100", "K1,10"), **layout).refusal
    assert "the rows add up to 30.5" in refusal and "--ignore" in refusal


def test_cells_of_a_totals_row_that_no_other_row_has_choose_none():
    assert quantities(f"{HEADER}|{ROWS}|Total,,,3 contracts,123.5") == [100, 20.5, 3]
    bills = "point,Read Date,Days,Usage (Ccf)|P,2026-01-28,16,21|P,2026-01-12,10,15|P,Total,26,36"
    assert len(stored("cycle_reads", bills).clean) == 2


def test_a_word_that_every_row_has_labels_no_total():
    rows = (f"P{number},2026-01-14,5,Dt,Daily Total" for number in range(2500))
    assert len(stored("meter_reads", "|".join(["point,gas_day,quantity,unit,Measure", *rows])).clean) == 2500


@pytest.mark.parametrize("name", ["total_result_count", "NumRecords", "numberMatched", "nbHits", "ROWCOUNT"])
def test_a_count_by_any_name(name):
    assert f"--ignore {name}" in stored("nominations", page("A", **{name: 2}), records="rows").refusal
    assert quantities(page("A", **{name: 2}), records="rows", ignore=[name]) == [400]


@pytest.mark.parametrize("name", ["pageSize", "limit", "accountNumber", "rowNumber", "totalVolume", "size"])
def test_a_number_that_counts_no_rows(name):
    assert quantities(page("A", **{name: 50}), records="rows") == [400]


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [("has_more", True, False), ("isLast", False, True), ("@odata.nextLink", "/2", None), ("pageCount", 2, 2)],
)
def test_a_page_that_says_another_follows(name, first, last):
    one, two = page("A", **{name: first}), page("B", **{name: last})
    assert "a page is missing" in stored("nominations", one, records="rows").refusal
    assert quantities(one + two, records="rows") == [400, 400]
    assert quantities(one, records="rows", ignore=[name]) == [400]


def test_a_count_that_each_row_carries():
    text = f"{HEADER},Total Rows|{ROWS.replace('|', ',{0}|')},{{0}}"
    assert "cut short" in stored("nominations", text.format(4)).refusal
    assert quantities(text.format(3)) == quantities(text.format(24).replace("Total Rows", "Record Count"))


@pytest.mark.parametrize(
    ("note", "right", "wrong"),
    [
        ("*** End of file - {} records ***", 3, 4),
        ("({} row(s) affected)", 3, 30),
        ("Displaying 1 to 3 of {} items", 3, 12),
        ("Run on 01/15/2026; total records: {}", 3, 4),
        ("Page 1 of {}", 1, 2),
        ("Total volume: {}", 123.5, 200),
    ],
)
def test_a_count_within_a_note(note, right, wrong):
    assert quantities(f"{HEADER}|{ROWS}|{note.format(right)}") == [100, 20.5, 3]
    text = f"{HEADER}|{ROWS}|{note.format(wrong)}"
    assert quantities(text, ignore=ignored_by(stored("nominations", text).refusal)) == [100, 20.5, 3]


@pytest.mark.parametrize("note", ["Limited to 5000 rows", "12 records rejected", "January 2026 results", "Item 7"])
def test_a_note_that_counts_no_rows(note):
    assert quantities(f"{HEADER}|{ROWS}|{note}") == [100, 20.5, 3]


@pytest.mark.parametrize("label", ["TOTAL", "Daily Total"])
def test_a_total_under_many_meters(label):
    rows = (f"P{number},2026-01-14,2,Dt" for number in range(2000))
    text = "|".join(["point,gas_day,quantity,unit", *rows, f"{label},2026-01-14,4000,Dt"])
    assert len(stored("meter_reads", text).clean) == 2000
