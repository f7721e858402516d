"""The rows of a small feed, as records with one for each key."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from gasday.feeds.declaration import Key, Record
from gasday.feeds.findings import Findings

if TYPE_CHECKING:
    from gasday.feeds.table import Table


def as_they_are(table: "Table") -> Iterator[Record]:
    """Give each row of the file as a record of its fields."""
    for batch in table.batches():
        names = ("line", *batch.columns)
        for row in batch.rows(*batch.columns):
            yield dict(zip(names, row, strict=True))


def records_of(table: "Table") -> list[Record]:
    """Give one record for each key. Two rows that disagree on a key are a fault."""
    feed = table.feed
    records: dict[Key, Record] = {}
    for record in (feed.to_records or as_they_are)(table):
        key = feed.key_of(record)
        first = records.setdefault(key, record)
        if first is not record and not feed.says_the_same(first, record):
            shown = " ".join(str(part) for part in key if part)
            table.findings.fault(record["line"], f"it disagrees with line {first['line']}", "key", shown)
    return list(records.values())


def in_order(first: date, last: date | None, field: str, line: int, findings: Findings) -> bool:
    """Whether a range of days ends no earlier than it starts. If not, that is a fault of `field`."""
    if last is not None and last < first:
        findings.fault(line, f"it is before the first day, {first}", field, last)
        return False
    return True
