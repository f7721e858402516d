"""Every feed, saved in every form, gives what its clean sample says."""

import csv
import json
import re
from datetime import date
from decimal import Decimal

import pytest

from gasday.feeds.catalog import FEEDS
from tests.feeds.reading import as_json, as_text, as_xlsx, read, sample

NAMES = {"account", "esco", "dti_contract", "service_point", "contract", "source"}
WORDS = {"service", "name", "index", "incurred", "pipeline", "cycle", "unit", "quality"}
CLASSES = {"service_class", "converted_from"}
TITLES = [["Made-up Gas Company"], ["Printed on", "2026-01-16"], []]
NOTES = [[], ["Figures are preliminary; check them, please"], ["End of report"]]


def kind(field):
    if field.endswith(("_day", "_since")):
        return "day"
    return "name" if field in NAMES else "word" if field in WORDS else "class" if field in CLASSES else "number"


def stated(feed, field, cell):
    if not cell or kind(field) in ("name", "word"):
        return {"": None, "no": False}.get(cell, cell)
    if kind(field) == "day":
        return date.fromisoformat(cell)
    return Decimal(cell) * (10**9 if feed == "service_points" and kind(field) == "number" else 1)


def rewritten(rows, **ways):
    header, *body = rows
    each = [ways.get(kind(field), str) for field in header]
    return [header, *([way(cell) if cell else "" for way, cell in zip(each, row, strict=True)] for row in body)]


def dated(form):
    return lambda rows: as_text(rewritten(rows, day=lambda cell: form.format(date.fromisoformat(cell)))).encode()


def serial(cell):
    return (date.fromisoformat(cell) - date(1899, 12, 30)).days


def thousands(cell):
    return f"{Decimal(cell):,}"


def continental(cell):
    return f"{Decimal(cell):,.4f}".translate(str.maketrans(",.", ".,"))


def dollars(cell):
    return f"(${thousands(cell[1:])})" if cell.startswith("-") else f"${thousands(cell)} "


def typed(rows):
    return rewritten(rows, number=float, day=date.fromisoformat, **{"class": int})


def shouted(rows):
    header, *body = rewritten(rows, word=lambda cell: cell.upper().replace("_", " "))
    return [[cell.replace("_", " ").title() for cell in header], *body]


def padded(rows):
    return [[f"\xa0 {cell}  " for cell in row] for row in rows]


def spaced_out(rows):
    return [each for row in rows for each in (row, [], [""] * len(row))]


def json_numbers(rows):
    return re.sub(rb'"<(.*?)>"', rb"\1", as_json(rewritten(rows, number="<{}>".format))).replace(b'""', b"null")


FORMS = {
    "clean": lambda rows: as_text(rows).encode(),
    **{
        f"{what} in {encoding}": lambda rows, write=write, encoding=encoding: write(rows).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        for what, write in (("CSV", as_text), ("JSON", lambda rows: as_json(rows).decode()))
    },
    "code page": lambda rows: as_text([["Société – relevés"], *padded(rows)]).encode("cp1252"),
    "CRLF": lambda rows: as_text(rows, end="\r\n").encode(),
    "CR": lambda rows: as_text(rows, end="\r").encode(),
    "CRCRLF": lambda rows: as_text(rows, end="\r\r\n").encode(),
    "no last line end": lambda rows: as_text(rows).rstrip().encode(),
    "tabs": lambda rows: as_text(rows, "\t").encode(),
    "Excel's Unicode text": lambda rows: as_text(rewritten(rows, number=thousands), "\t", "\r\n").encode("utf-16"),
    "bars": lambda rows: as_text(rows, "|").encode(),
    "decimal commas": lambda rows: as_text(rewritten(rows, number=continental), ";").encode(),
    "a sep line": lambda rows: b"sep=;\n" + as_text(rewritten(rows, number=continental), ";").encode(),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL).encode(),
    "titles and notes": lambda rows: as_text([*TITLES, *rows, *NOTES]).encode(),
    "blank rows": lambda rows: as_text(spaced_out(rows)).encode(),
    "trailing commas": lambda rows: as_text([[*row, "", ""] for row in rows]).encode(),
    "trailing commas under the header": lambda rows: as_text([rows[0], *([*row, ""] for row in rows[1:])]).encode(),
    "spaces": lambda rows: as_text(padded(rows)).encode(),
    "letter case": lambda rows: as_text(shouted(rows)).encode(),
    "columns reversed": lambda rows: as_text([row[::-1] for row in rows]).encode(),
    "a column more": lambda rows: as_text([[*row, "Remarks"] for row in rows]).encode(),
    "files joined": lambda rows: (
        as_text(rows[:2]).encode() + as_text(shouted([rows[0], *rows[2:]])).encode("utf-8-sig")
    ),
    "thousands": lambda rows: as_text(rewritten(rows, number=thousands)).encode(),
    "dollars": lambda rows: as_text(rewritten(rows, number=dollars)).encode(),
    "names kept as text": lambda rows: as_text(rewritten(rows, name='="{}"'.format)).encode(),
    "US dates": dated("{0.month}/{0.day}/{0:%y}"),
    "US dates at midnight": dated("{0:%m/%d/%Y} 12:00:00 AM"),
    "named months": dated("{0:%d-%b-%Y}"),
    "long dates": dated("{0:%A, %B %d, %Y}"),
    "compact dates": dated("{0:%Y%m%d}"),
    "serial dates": lambda rows: as_text(rewritten(rows, day=serial)).encode(),
    "xlsx of text": as_xlsx,
    "xlsx with types": lambda rows: as_xlsx(typed(rows)),
    "xlsx with serials": lambda rows: as_xlsx(rewritten(rows, day=serial)),
    "xlsx from a Mac": lambda rows: as_xlsx(typed(rows), date_1904=True),
    "xlsx with titles": lambda rows: as_xlsx([["", *row] for row in [*TITLES, *spaced_out(typed(rows)), *NOTES]]),
    "xlsx after a cover": lambda rows: as_xlsx(TITLES, padded(shouted(rewritten(rows, number=dollars)))),
    "JSON with numbers": json_numbers,
    "JSON as typed": lambda rows: as_json(padded(shouted(rewritten(rows, number=dollars)))),
    "JSON lines": lambda rows: "\n".join(map(json.dumps, json.loads(as_json(rows)))).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_form(form):
    for feed in FEEDS:
        header, *body = rows = sample(feed)
        outcome = read(feed, FORMS[form](rows))
        assert outcome.faults == [], feed
        assert [[row[field] for field in header] for row in outcome.rows] == [
            [stated(feed, field, cell) for field, cell in zip(header, row, strict=True)] for row in body
        ], feed
