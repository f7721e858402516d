"""Laying rows out as one destination's copy. The layouts are ours."""

import hashlib
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from gasday.reports.tables import Row, as_csv
from gasday.settings.destinations import FORECAST, REPORT, USAGE, Destination
from gasday.store.tables.outbox import Delivery


class Naming(NamedTuple):
    """How a content's keys and file names start, and what a mail's subject calls it."""

    prefix: str
    title: str


NAMING: dict[str, Naming] = {
    REPORT: Naming("csc", "CSC measurement"),
    USAGE: Naming("usage", "Daily usage"),
    FORECAST: Naming("forecast", "Usage forecast"),
}


def copy_key(content: str, day: date, revision: int, body: bytes) -> str:
    """Make a copy's key. It comes from the bytes, so that not even a restored ledger can send others under it."""
    return f"{NAMING[content].prefix}-{day}-r{revision}-{hashlib.sha256(body).hexdigest()[:16]}"


def file_name(content: str, day: date, revision: int) -> str:
    return f"{NAMING[content].prefix}-{day}-r{revision}.csv"


def lay_out(destination: Destination, rows: Iterable[Row]) -> bytes:
    """Write the rows as CSV, in the destination's columns."""
    headings = destination.headings
    is_for_people = destination.kind == "mail" or destination.esco is not None
    for_spreadsheet = is_for_people if destination.spreadsheet is None else destination.spreadsheet
    renamed = ({heading: row[column] for column, heading in headings.items()} for row in rows)
    return as_csv(list(headings.values()), renamed, for_spreadsheet)


def new_copy(destination: str, content: str, day: date, revision: int, body: bytes) -> Delivery:
    """Make a destination's first copy of a revision."""
    return Delivery(
        destination=destination,
        content=content,
        gas_day=day,
        revision=revision,
        copy_number=1,
        key=copy_key(content, day, revision, body),
        filename=file_name(content, day, revision),
        body=body,
        attempts=0,
    )
