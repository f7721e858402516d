"""Each destination's copy of a DTI report. The layout is ours."""

import hashlib
from collections.abc import Iterator, Mapping
from datetime import date

from gasday.reports.tables import as_csv
from gasday.settings.destinations import Destination
from gasday.store import outbox
from gasday.store.tables.figures import Report
from gasday.store.tables.outbox import Delivery


def key_of(day: date, revision: int, body: bytes) -> str:
    """Made from the bytes, so that not even a restored database can send other bytes under it."""
    return f"csc-{day}-r{revision}-{hashlib.sha256(body).hexdigest()[:16]}"


def copies(report: Report, destinations: Mapping[str, Destination]) -> Iterator[Delivery]:
    """An ESCO's destination gets its own rows only, and nothing if it has none."""
    everyone, day, revision = outbox.rows_of(report), report.gas_day, report.revision
    for name, destination in destinations.items():
        headings = destination.columns
        rows = [
            {heading: getattr(row, column) for column, heading in headings.items()}
            for row in everyone
            if destination.esco in (None, row.esco)
        ]
        if rows:
            for_people = destination.kind == "mail" or destination.esco is not None
            guard = for_people if destination.spreadsheet is None else destination.spreadsheet
            body = as_csv(list(headings.values()), rows, guard)
            yield Delivery(
                destination=name, gas_day=day, revision=revision, key=key_of(day, revision, body), body=body, attempts=0
            )
