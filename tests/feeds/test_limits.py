"""The limits on size and rows are lowered here, to keep the files small."""

import struct

import pytest

from gasday.feeds import limits
from gasday.feeds.document import TooLargeError, read_file
from gasday.feeds.rows.records import records_of
from tests.feeds.reading import as_json, as_xlsx, read, with_parts, with_peak_memory

HEADER = "gas_day,account,quantity,remarks"
ROW = "2026-01-14,A,1"


def allocations(content):
    return read("allocations", content)


def remark(text):
    return [HEADER.split(","), [*ROW.split(","), text]]


def test_file_size(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(TooLargeError, match="limit of 1024 MB"):
        read_file(tmp_path / "large")


@pytest.mark.parametrize("data", [b"\n" * 11, b"\r" * 11, b"[" + b"{}," * 10 + b"{}]"])
def test_rows(data, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 10)
    assert "limit of 10 rows" in allocations(data).refusal


@pytest.mark.parametrize("count", [1001, 100_000])
def test_columns(count):
    assert "limit of 1000 columns" in allocations(f"{HEADER}|{ROW}{',' * (count - 3)}").refusal
    assert len(allocations(f"{HEADER}|{ROW}{',' * 997}").clean) == 1


@pytest.mark.parametrize("write", [as_json, as_xlsx])
def test_typed_columns(write):
    assert "limit of 1000 columns" in allocations(write([[f"c{at}" for at in range(1001)]] * 2)).refusal


def test_a_line():
    refusal = allocations(f"{HEADER}|{ROW}|{'x' * (limits.LINE_BYTES + 1)}|{ROW}").refusal
    assert "line 3" in refusal and "limit of 128 KB" in refusal


@pytest.mark.parametrize("write", [lambda rows: "|".join(map(",".join, rows)), as_json, as_xlsx])
def test_a_cell(write):
    assert len(allocations(write(remark("x" * 10_000))).clean) == 1
    assert "limit of 10000 characters" in allocations(write(remark("x" * 10_001))).refusal


def test_a_name_and_a_value():
    faults = allocations(f"{HEADER}|2026-01-14,{'A' * 201},{'0' * 101}").faults
    assert "limit of 200 characters" in faults[0] and "limit of 100 characters" in faults[1]
    assert max(map(len, faults)) < 150


@pytest.mark.parametrize("depth", [33, 100_000])
@pytest.mark.parametrize(("opening", "closing"), [(b"[", b"]"), (b'{"a":', b"}")])
def test_json_depth(depth, opening, closing):
    assert "limit of 32 levels" in allocations(b'[{"a":%s1%s}]' % (opening * depth, closing * depth)).refusal


@pytest.mark.parametrize("size", [limits.MB, 3 * limits.MB])
def test_a_json_record(size):
    assert "limit of 1,048,576 characters" in allocations(as_json(remark("x" * size))).refusal


def test_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MB)
    assert "unpacks to over the limit of 1 MB" in allocations(with_parts(" " * limits.MB)).refusal
    copies = "<row>" + '<c t="s"><v>0</v></c>' * 200 + "</row>"
    assert "unpacks to over" in allocations(with_parts(copies, f"<si><t>{'x' * 9000}</t></si>")).refusal


@pytest.mark.parametrize("part", ["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"])
def test_an_archive_that_understates_a_size(part):
    data = bytearray(as_xlsx(remark("x")))
    # The size stands 22 bytes before the name in the archive's directory.
    struct.pack_into("<I", data, data.rindex(part.encode()) - 22, 10)
    assert "not a whole xlsx" in allocations(bytes(data)).refusal


def test_a_huge_cell_of_a_workbook_is_never_unpacked_whole():
    book = with_parts("", f"<si><t>{'x' * 40 * limits.MB}</t></si>")
    refusal, peak = with_peak_memory(lambda: allocations(book).refusal)
    assert "limit of 10000 characters" in refusal
    assert 0 < peak < 20 * limits.MB


@pytest.mark.parametrize(
    ("sheet", "limit"),
    [
        ('<row><c r="ALK1048576"><v>1</v></c></row>', "30,000,000 cells"),
        ('<row><c r="Z1000000"><v>1</v></c></row>', "5,000,000 empty cells"),
        ("<row/>" * 10_000 + "<row>" + "<c><v>1</v></c>" * 900 + "</row>", "5,000,000 empty cells"),
    ],
    ids=["far corner", "stray cell", "no references"],
)
def test_a_sparse_sheet(sheet, limit):
    assert limit in allocations(with_parts('<row><c r="A1"><v>1</v></c></row>' + sheet)).refusal


def test_prices(monkeypatch):
    def prices(rows):
        return read("prices", f"index,first_day,last_day,low|{rows}", records_of)

    assert "at most 3660 days" in prices("dawn,2016-01-01,2026-12-31,3").faults[0]
    monkeypatch.setattr(limits, "PRICES", 40)
    assert "limit of 40 days" in prices("dawn,2026-01-01,2026-01-31,3|niagara,2026-01-01,2026-01-31,3").refusal


def test_titles_and_notes():
    assert len(allocations("Title|" * 100 + f"{HEADER}|{ROW}" + "|Note" * 100).clean) == 1
    assert "there is no column" in allocations("Title|" * 101 + f"{HEADER}|{ROW}").refusal
    assert "only this one cell" in allocations(f"{HEADER}|{ROW}" + "|Note" * 101).faults[0]


def test_many_faults_give_a_short_summary():
    faults = allocations(HEADER + "|soon,A,x," * 25_000).faults
    assert len(faults) == 51
    assert faults[-1] == "file: 50000 faults in all (25000 in gas_day, 25000 in quantity); 50 are shown"
