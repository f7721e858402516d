"""Rows of prices, which may each cover several days and hold two values."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from gasday.errors import UsageError
from gasday.feeds import limits
from gasday.feeds.declaration import Record
from gasday.feeds.findings import UnreadableError
from gasday.feeds.rows.records import as_they_are, in_order
from gasday.tariff.calendar import days

if TYPE_CHECKING:
    from gasday.feeds.table import Table


def price_records(table: "Table") -> Iterator[Record]:
    """Give a record for each day, index and kind of price."""
    days_covered = 0
    for row in as_they_are(table):
        line, index = row["line"], row["index"]
        first, last = row["first_day"], row["last_day"] or row["first_day"]
        if not in_order(first, last, "last_day", line, table.findings):
            continue
        if (last - first).days >= limits.PRICE_DAYS:
            table.findings.fault(line, f"one price covers at most {limits.PRICE_DAYS} days", "last_day", last)
            continue
        days_covered += (last - first).days + 1
        if days_covered > limits.PRICES:
            raise UnreadableError(f"its ranges come to over the limit of {limits.PRICES:,} days", line)
        for kind in ("low", "midpoint"):
            if row[kind] is not None:
                for day in days(first, last):
                    yield {"gas_day": day, "price_index": index, "kind": kind, "value": row[kind], "line": line}
            elif table.has(kind):
                table.findings.warn(line, f"it is blank, so {index} has no {kind} from this row", kind)


def stored_price_fields(fields: Record) -> tuple[Record, list[date]]:
    """Put a file's fields as the stored columns. A price is stored for each flow day, so its days only bound those."""
    if "index" in fields:
        fields["price_index"] = fields.pop("index")
    if "low" in fields and "midpoint" in fields:
        raise UsageError("a low and a midpoint are stored apart: give one of them, or neither to withdraw both")
    for kind in fields.keys() & {"low", "midpoint"}:
        fields |= {"kind": kind, "value": fields.pop(kind)}
    days_given = [day for name in ("gas_day", "first_day", "last_day") if (day := fields.pop(name, None))]
    return fields, days_given
