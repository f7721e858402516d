"""Any bytes give rows or a message, and what is written in a known form is read back exactly."""

import gzip
import io
import json
import zipfile
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gasday.feeds import cells
from gasday.feeds.catalog import FEEDS
from gasday.feeds.declaration import Field
from gasday.feeds.rows.cycle_reads import cycle_reads
from gasday.feeds.rows.points import point_rows
from gasday.feeds.rows.records import records_of
from gasday.feeds.values.dates import Dates
from gasday.feeds.values.numbers import Numbers
from tests.feeds.reading import as_json, as_text, as_xlsx, placed, read, sample

pytestmark = pytest.mark.slow

TAKE = dict.fromkeys(FEEDS, records_of) | {
    "meter_reads": placed,
    "cycle_reads": lambda table: cycle_reads(table, 1).drop_disputed() or [],
    "service_points": lambda table: list(point_rows(table, 1)),
}
PIECES = [
    *"0129,.;:-+/ ()$eETZ\t\r\n\"'#=[]{}<>\0\xa0\ufeff\ufdd0²٣",
    *("2026-03-08", "2026-11-01", "9999-12-31", "1900-01-01", "2958465", "46036.5", " 01:00", " 02:00", " 24:00", "25"),
    *("1/2/26", "Jan", " PM", "-14:00", "1e999", "999999999999", "000", "Dt", "null", "gas_day", "\\ud800"),
]
CELLS = st.lists(st.sampled_from(PIECES), max_size=4).map("".join) | st.text(max_size=8)
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 9), CELLS.map(str.encode) | st.binary()), max_size=4)
LAYOUTS = st.fixed_dictionaries(
    {},
    optional={
        "decimal": st.sampled_from(["point", "comma"]),
        "dates": st.sampled_from(["mdy", "dmy"]),
        "encoding": st.sampled_from(["utf-16", "cp1252"]),
        "zone": st.sampled_from(["UTC", "Asia/Kolkata", "Australia/Lord_Howe", "America/Havana"]),
    },
)
WRITERS = [
    lambda rows: as_text(rows, end="\r\n").encode(),
    lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    as_json,
]
SHAPES = [
    lambda rows: json.dumps({"total": 1, "unit": "Dt", "rows": json.loads(as_json(rows))}).encode(),
    lambda rows: json.dumps({"rows": {name: cells for name, *cells in zip(*rows, strict=True)}}).encode(),
    lambda rows: gzip.compress(as_text(rows).encode(), mtime=0),
    lambda rows: as_text([[*row, "Status"] for row in (rows[0], ["", "therms"], *rows[1:], ["Total", 5])]).encode(),
]


def edited(data, edits):
    for at, length, new in edits:
        at %= len(data) + 1
        data = data[:at] + new + data[at + length :]
    return data


def assert_rows_or_a_short_message(feed, data, **layout):
    outcome = read(feed, data, TAKE[feed], **layout)
    assert outcome.rows is not None or outcome.faults
    assert all(len(message.encode()) < 10_000 for message in outcome.faults + outcome.warnings)


@given(st.sampled_from(list(FEEDS)), st.sampled_from(WRITERS), EDITS, LAYOUTS)
def test_damaged_text(feed, write, edits, layout):
    assert_rows_or_a_short_message(feed, edited(write(sample(feed)), edits), **layout)


@given(st.sampled_from(list(FEEDS)), st.sampled_from(SHAPES), EDITS)
def test_damaged_shapes(feed, write, edits):
    assert_rows_or_a_short_message(feed, edited(write(sample(feed)), edits), records="rows")


@given(st.sampled_from(["sheet1.xml", "sharedStrings.xml", "workbook.xml", "styles.xml", "the archive"]), EDITS)
def test_damaged_workbooks(part, edits):
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_xlsx(sample("prices")))) as old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            new.writestr(name, edited(old.read(name), edits if name.endswith(part) else []))
    assert_rows_or_a_short_message("prices", edited(data.getvalue(), edits if part == "the archive" else []))


PLAUSIBLE = {
    "name": ["A", "B"],
    "day": ["2026-03-07", "2026-03-08", "2026-10-31", "2026-11-01", "1900-01-01", "2200-12-31", ""],
    "interval_start": ["2026-11-01 01:00", "2026-03-08 03:00", "2026-11-01 01:15", "01:30", "7", "1900-01-01", ""],
    "interval_end": ["2026-11-01 01:00", "2026-11-01 02:00", "2026-03-08 02:00", "2200-12-31 24:00", ""],
    "hour_ending": ["1", "2", "3", "16", "17", "24", "25", ""],
    "unit": ["Dt", "Ccf"],
    "quality": ["A", "E"],
    "dials": ["", "4"],
}


@given(st.sampled_from(["meter_reads", "cycle_reads"]), st.randoms(use_true_random=True), LAYOUTS)
def test_reads_in_any_mix_of_columns(feed, random, layout):
    fields = [field for field in FEEDS[feed].fields if not field.optional or random.random() < 0.5]
    numbers = ["", "0", "5", "9990", "0.001", "999999999999"]
    rows = [[random.choice(PLAUSIBLE.get(field.kind, numbers)) for field in fields] for _ in range(30)]
    assert_rows_or_a_short_message(feed, as_text([[field.name for field in fields], *rows]).encode(), **layout)


@given(st.lists(CELLS, min_size=5, max_size=5), st.sampled_from([",", ";", "\t", None]))
def test_any_cell_gives_a_value_or_a_cause(texts, delimiter):
    parsers = cells.parsers(Numbers(None, delimiter, lambda: texts), Dates(None, lambda: texts), ZoneInfo("EST5EDT"))
    for kind, parse in parsers.items():
        for value in map(cells.Column(Field("field", kind), parse).__getitem__, texts):
            assert not isinstance(value, float)
            assert not isinstance(value, cells.Bad) or str(value.error).startswith(("it ", "the", "dates ", "24:00"))


NAMES = st.text("abcXYZ019é ,;\"'-/", min_size=1, max_size=12).map(str.strip).filter(bool)
AMOUNTS = st.integers(-(10**17), 10**17).map(lambda millionths: Decimal(millionths).scaleb(-6))
DAY_FORMS = ["{0}", "{0:%m/%d/%Y}", "{0:%d %b %Y}", "{0:%B %d, %Y}", "{0:%Y%m%d}", "{0}T00:00:00"]


@given(
    st.lists(st.tuples(st.dates(date(1900, 1, 1), date(2200, 12, 31)), NAMES, AMOUNTS), min_size=1, max_size=5),
    st.sampled_from([*WRITERS, lambda rows: as_text(rows, ";").encode("cp1252")]),
    st.sampled_from(DAY_FORMS),
    st.sampled_from(["{:f}", "{:,f}", "${:,f}", "{:E}"]),
)
def test_a_round_trip(rows, write, day_form, number_form):
    written = [[day_form.format(day), name, number_form.format(amount)] for day, name, amount in rows]
    outcome = read("allocations", write([["gas_day", "account", "quantity"], *written]), decimal="point")
    assert [tuple(row.values()) for row in outcome.clean] == rows
