"""Archives, old workbooks, merged cells, hidden sheets and the shapes of JSON."""

import gzip
import io
import json
import zipfile

import pytest
import xlsxwriter

from gasday.feeds import limits
from tests.feeds.reading import as_json, as_text, as_xlsx, stored, with_peak_memory
from tests.feeds.xls import as_xls

HEADER = ["account", "gas_day", "pipeline", "contract", "quantity", "unit"]
ROWS = [HEADER, ["A", "2026-01-14", "dti", "K1", 61.5, "therm"], ["A", "2026-01-14", "dti", "K2", 7, "therm"]]
CSV = as_text(ROWS).encode()
EXPECTED = [("A", "K1", 61.5, "therm"), ("A", "K2", 7, "therm")]


def nominations(data, **layout):
    return stored("nominations", data if isinstance(data, bytes) else json.dumps(data).encode(), **layout)


def loaded(data, **layout):
    rows = nominations(data, **layout).clean
    return [(row["account"], row["contract"], row["quantity"], row["unit"]) for row in rows]


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda data: zipped(a=data, **{"__MACOSX/._a": b"x", "d/": b""})]
)
@pytest.mark.parametrize("write", [lambda rows: CSV, as_json, as_xlsx, as_xls])
def test_each_format_bare_or_packed(write, pack):
    assert loaded(pack(write(ROWS))) == EXPECTED


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped(a=CSV, b=CSV), "a zip of 2 files"),
        (zipped(), "a zip with no file"),
        (zipped(a=zipped(b=CSV)), "an archive inside an archive"),
        (gzip.compress(gzip.compress(CSV)), "an archive inside an archive"),
        (gzip.compress(CSV)[:-9], "damaged or cut short"),
        (zipped(a=CSV)[:-9], "damaged or cut short"),
        (zipped(mimetype=b"application/vnd.oasis.opendocument.spreadsheet"), "not an xlsx workbook"),
        (as_xls(ROWS)[:1200], ".xls"),
        (b'<?xml version="1.0"?>\n<rows><row account="A"/></rows>', "it is XML"),
        ("<rows><row/></rows>".encode("utf-16"), "it is XML"),
        (b"\n<!DOCTYPE html>\n<title>Sign in</title>\xe9", "HTML page, such as a login"),
        (b"[" * 5000, "levels of depth"),
        (b'{"a":' * 40 + b"1" + b"}" * 40, "levels of depth"),
        (b'{"reply": {"data": {"rows": [{"account": "A"}]}}}', "--records reply.data.rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_gives_its_true_cause(data, cause):
    assert cause in nominations(data).refusal


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_an_archive_is_measured_before_it_is_unpacked(pack, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_FREELY", 8 * limits.MB)
    data = pack(bytes(20 * limits.MB))
    refusal, peak = with_peak_memory(lambda: nominations(data).refusal)
    assert "unpacks to over the limit of 8 MB" in refusal
    assert peak < 6 * limits.MB


def test_an_xls_that_claims_gigabytes():
    assert "limit of 400 MB of memory" in nominations(as_xls(ROWS, more_cells=[(65_535, 900, 1)])).refusal


def workbook(fill):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        fill(book)
    return data.getvalue()


def add_sheet(book, name, rows, first_line=0):
    sheet = book.add_worksheet(name)
    for line, row in enumerate(rows, first_line):
        sheet.write_row(line, 0, row)
    return sheet


def test_a_merged_cell_holds_for_its_range_and_a_merged_note_stays_a_note():
    def fill(book):
        sheet = add_sheet(book, "Data", ROWS, first_line=1)
        for cells, value in {"A1:F1": "Scheduled", "A3:A4": "A", "F3:F4": "therm", "A6:F6": "Preliminary"}.items():
            sheet.merge_range(cells, value)

    assert loaded(workbook(fill)) == EXPECTED
    assert loaded(as_xls([*ROWS[:2], [*ROWS[2][:-1], ""]], merged=[(1, 2, 5, 5)])) == EXPECTED


def test_a_hidden_sheet_is_read_only_when_named():
    def with_a_hidden_sheet(visible):
        def fill(book):
            add_sheet(book, "New", visible)
            add_sheet(book, "Old", [HEADER, ["A", "2026-01-14", "dti", "K0", 1, "Dt"]]).hide()

        return workbook(fill)

    assert loaded(with_a_hidden_sheet(ROWS)) == EXPECTED
    assert "--sheet Old" in nominations(with_a_hidden_sheet([["Cover"]])).refusal
    assert loaded(with_a_hidden_sheet(ROWS), sheet="Old") == [("A", "K0", 1, "Dt")]


PARTS = [{"contract": "K1", "quantity": 61.5}, {"contract": "K2", "quantity": 7}]
AROUND = {"account": "A", "gasDay": "2026-01-14", "pipeline": "dti"}
LISTS = {"contract": ["K1", "K2"], "quantity": [61.5, 7]}


@pytest.mark.parametrize(
    ("document", "records"),
    [
        (AROUND | {"rows": PARTS, "unit": "therm"}, "rows"),
        ({"unit": "Dt", "date": "2026-02-01", "data": AROUND | {"unit": "therm", "rows": PARTS}}, "data.rows"),
        ({"unit": "therm", "pools": [AROUND | {"rows": [part]} for part in PARTS]}, "pools.rows"),
        (AROUND | {"unit": "Dt", "rows": [part | {"unit": "therm"} for part in PARTS]}, "rows"),
        (AROUND | LISTS | {"unit": "therm"}, None),
        (AROUND | {"unit": "therm", "status": "ok", "daily": LISTS}, "daily"),
    ],
)
def test_the_fields_around_a_list_hold_for_its_rows(document, records):
    assert loaded(document, records=records) == EXPECTED


def test_lists_of_unequal_length():
    assert "'quantity' has 1" in nominations(AROUND | LISTS | {"quantity": [1]}).refusal


def test_lists_that_are_longer_than_a_record_may_be(monkeypatch):
    monkeypatch.setattr(limits, "JSON_RECORD_CHARACTERS", 40)
    assert loaded(AROUND | LISTS | {"unit": "therm"}) == EXPECTED


def test_the_end_of_a_request_is_not_the_end_of_each_price():
    reply = {"index": "dawn", "end": "2026-01-31", "rows": [{"date": "2026-01-14", "low": 3}]}
    assert "--ignore end" in stored("prices", json.dumps(reply).encode(), records="rows").refusal
