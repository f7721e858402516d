"""The rows of a small feed, as records with one for each key."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from gasday.feeds.checks.repeats import Repeat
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
    """Give one record for each key. Unless they are summed, two rows that disagree on a key are a fault."""
    feed = table.feed
    records: dict[Key, Record] = {}
    repeats = []
    for record in (feed.to_records or as_they_are)(table):
        key = feed.key_of(record)
        first = records.setdefault(key, record)
        if first is record:
            continue
        if table.layout.sum:
            _add(record, first, table.findings)
            continue
        is_equal = feed.says_the_same(first, record)
        if not is_equal:
            shown = " ".join(str(part) for part in key if part)
            table.findings.fault(record["line"], f"it disagrees with line {first['line']}", "key", shown)
        if not is_equal or (feed.adds_up and record["quantity"]):
            repeats.append(Repeat(first["line"], record["line"], is_equal))
    table.check_repeats(repeats)
    return list(records.values())


def _add(record: Record, total: Record, findings: Findings) -> None:
    if record.get("unit") != total.get("unit"):
        findings.fault(
            record["line"],
            f"it cannot be added to line {total['line']}, which is in {total['unit']}",
            "unit",
            record["unit"],
        )
    total["quantity"] += record["quantity"]


def in_order(first: date, last: date | None, field: str, line: int, findings: Findings) -> bool:
    """Whether a range of days ends no earlier than it starts. If not, that is a fault of `field`."""
    if last is not None and last < first:
        findings.fault(line, f"it is before the first day, {first}", field, last)
        return False
    return True
