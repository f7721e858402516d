"""Reading a file with no site, and writing tables in each format."""

import csv
import io
import json
import re
import shlex
import tracemalloc
import zipfile
from dataclasses import dataclass
from datetime import date

import xlsxwriter

from gasday.feeds.catalog import FEEDS
from gasday.feeds.describe import stored_rows
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.rows.meter_reads import meter_reads
from gasday.feeds.rows.registers import advances
from gasday.feeds.table import Table
from gasday.settings.layout import Layout
from gasday.tariff.reads import WHOLE_DAY
from tests.support import ROOT

SAMPLES = ROOT / "config/samples"
# A gas day, the hour in UTC at which it starts, and its length.
DAYS = [("2026-01-14", 15, 24), ("2026-03-07", 15, 23), ("2026-10-31", 14, 25)]


@dataclass
class Outcome:
    """`rows` is None if the whole file was refused."""

    rows: object
    faults: list
    warnings: list
    last_fault: str

    @property
    def clean(self):
        assert self.faults == []
        return self.rows

    @property
    def refusal(self):
        assert self.rows is None
        return self.last_fault

    def column(self, field):
        return [row[field] for row in self.rows]


def _all_fields(table):
    return [
        dict(zip(batch.columns, row, strict=True))
        for batch in table.batches()
        for row in zip(*batch.columns.values(), strict=True)
    ]


def read(feed, content, take=_all_fields, **layout):
    """Text is a CSV whose rows may be parted by `|`."""
    data = content if isinstance(content, bytes) else (content.replace("|", "\n") + "\n").encode()
    findings = Findings("file")
    try:
        rows = take(Table(FEEDS[feed], data, Layout(**layout), findings))
    except UnreadableError as error:
        rows = None
        findings.unreadable(error)
    faults, warnings = ([each.message for each in said] for said in (findings.all_faults(), findings.warnings))
    return Outcome(rows, faults, warnings, findings.faults[-1].message if faults else "")


def stored(feed, content, **layout):
    """The rows as they would be stored."""
    return read(feed, content, lambda table: list(stored_rows(table)), **layout)


def ignored_by(refusal):
    """What the refusal offers for `--ignore`."""
    return [shlex.split(quoted)[0] for quoted in re.findall(r"--ignore ('.+?'(?= |$)|\S+)", refusal)]


def placed(table):
    """Each quantity, by point, gas day and hour of it from 1, which is None for the whole day."""
    reads = meter_reads(table)
    for point in {index.service_point for index in reads.registers}:
        indexes = {index[:3]: index for index in reads.registers if index.service_point == point}
        reads.add_advances(advances(sorted(indexes.values()), table.findings))
    reads.drop_disputed()
    return {
        (point, str(date.fromordinal(day)), None if slot == WHOLE_DAY else slot + 1): quantity
        for (day, point, _), cells in reads.days.items()
        for slot, (quantity, *_) in cells.items()
    }


def hourly(columns, rows, **layout):
    return read("meter_reads", "|".join([f"point,{columns},quantity", *rows]), placed, set={"unit": "Dt"}, **layout)


def with_peak_memory(work):
    """What the work gives, and the most bytes that it held at once."""
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def sample(feed):
    return list(csv.reader((SAMPLES / f"{feed}.csv").read_text().splitlines()))


def as_text(rows, delimiter=",", end="\n", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end, **dialect).writerows(rows)
    return text.getvalue()


def as_json(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]], indent=1).encode()


def as_xlsx(*sheets, **options):
    """A tuple is a formula and its result."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "default_date_format": "m/d/yy h:mm", **options}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(line, column, cell[0], None, cell[1])
                    else:
                        sheet.write(line, column, cell)
    return data.getvalue()


def with_parts(sheet, shared=None):
    """A workbook whose sheet, and shared texts, are the XML given."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    parts = {"xl/worksheets/sheet1.xml": f"<worksheet {space}><sheetData>{sheet}</sheetData></worksheet>"}
    if shared:
        parts["xl/sharedStrings.xml"] = f"<sst {space}>{shared}</sst>"
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_xlsx([["a"]]))) as old, zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, parts.get(name) or old.read(name))
    return data.getvalue()
