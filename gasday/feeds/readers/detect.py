"""Telling the format from the bytes, since a reply has no file name and a name can be wrong."""

import re

from gasday.feeds.document import encoding_of
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.objections import Objections
from gasday.feeds.readers import archives, delimited
from gasday.feeds.readers.grid import Grid, HeaderScore
from gasday.settings.layout import Layout

XLS = b"\xd0\xcf\x11\xe0"
_FORMATS = "the formats are CSV, TSV, xlsx, xls and JSON"
_OTHER_FORMATS = {
    re.compile(rb"%PDF"): f"a PDF; {_FORMATS}",
    re.compile(archives.GZIP): "an archive inside an archive; unpack it first",
    re.compile(rb"PK\x05\x06"): "a zip with no file in it",
    re.compile(rb".{257}ustar[\0 ]", re.DOTALL): "a tar archive; unpack it first",
    re.compile(rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a"): "packed by neither gzip nor zip; unpack it",
}
_JSON = re.compile(r"""[\s\ufeff]*(\[\s*([\[\]{"]|$)|\{\s*(["}]|$))""")
_MARKUP = re.compile(r"[\s\ufeff]*<([?!]|[\w:]+.*(</|/>|xmlns))", re.DOTALL)
_HTML = re.compile(r"<(!doctype html|html|head|body|form|script|table)\b", re.IGNORECASE)
_HEAD_BYTES = 4096


def open_grid(data: bytes, layout: Layout, score: HeaderScore, findings: Findings, objections: Objections) -> Grid:
    # A workbook's or JSON's own numbers are written out with the mark that its text cells use.
    mark = "," if layout.decimal == "comma" else "."
    data = archives.unpacked(data)
    if data.startswith((archives.ZIP, XLS)):
        from gasday.feeds.readers import workbook, xls, xlsx

        sheets = xls.sheets(data, mark) if data.startswith(XLS) else xlsx.sheets(data, mark)
        return workbook.read(sheets, layout.sheet, score, objections)
    for start, what in _OTHER_FORMATS.items():
        if start.match(data):
            raise UnreadableError(f"it is {what}")
    if not objections.by_first_release:
        _refuse_markup(data[:_HEAD_BYTES])
    encoding = encoding_of(data, layout.encoding, findings)
    if _JSON.match(data[:_HEAD_BYTES].decode(encoding, errors="ignore")):
        from gasday.feeds.readers import json_records

        return json_records.read(data.decode(encoding), layout.records, mark, score, objections.by_first_release)
    return delimited.read(data, encoding, score)


def is_delimited(head: bytes) -> bool:
    """Whether these are the first bytes of plain delimited text, whose header can be read without the rest."""
    return b"\0" not in head and not _JSON.match(head[:_HEAD_BYTES].decode(errors="ignore"))


def _refuse_markup(head: bytes) -> None:
    # Tags are ASCII, so this finds them in any encoding.
    text = head.replace(b"\0", b"").decode("ascii", errors="ignore")
    if not _MARKUP.match(text):
        return
    if _HTML.search(text):
        raise UnreadableError(f"it is an HTML page, such as a login or error page, and not data; {_FORMATS}")
    raise UnreadableError(f"it is XML; {_FORMATS}")
