"""The checks on a row of rates."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gasday.feeds.declaration import Record
from gasday.feeds.rows.records import as_they_are, in_order

if TYPE_CHECKING:
    from gasday.feeds.table import Table

_ABOVE_ZERO = ("factor_of_adjustment", "heat_content")


def rate_records(table: "Table") -> Iterator[Record]:
    """Give the rows whose value and days make sense."""
    for rate in as_they_are(table):
        name, value, line = rate["name"], rate["value"], rate["line"]
        if (name in _ABOVE_ZERO and value <= 0) or (name == "tolerance_band" and value < 0):
            table.findings.fault(line, f"{name} cannot be {'negative' if value else 'zero'}", "value", value)
        elif in_order(rate["from_day"], rate["to_day"], "to_day", line, table.findings):
            yield rate
