"""Telling the format from the bytes, since a reply has no file name and a name can be wrong."""

import re

from gasday.feeds.document import encoding_of
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.readers import delimited, json_records
from gasday.feeds.readers.grid import Grid, HeaderScore
from gasday.settings.layout import Layout

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF; the formats are CSV, TSV, xlsx and JSON",
}
_JSON = re.compile(r"""[\s\ufeff]*(\[\s*([\[\]{"]|$)|\{\s*(["}]|$))""")


def open_grid(data: bytes, layout: Layout, score: HeaderScore, findings: Findings) -> Grid:
    # A workbook's or JSON's own numbers are written out with the mark that its text cells use.
    mark = "," if layout.decimal == "comma" else "."
    if data.startswith(b"PK\x03\x04"):
        from gasday.feeds.readers import workbook

        return workbook.read(data, layout.sheet, score, mark)
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise UnreadableError(f"it is {what}")
    encoding = encoding_of(data, layout.encoding, findings)
    if _JSON.match(data[:4096].decode(encoding, errors="ignore")):
        return json_records.read(data.decode(encoding), layout.records, mark)
    return delimited.read(data, encoding, score)
