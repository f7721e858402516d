"""The small feeds, in which a row is a key and its values. Their order is that of the tables that store them."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from gasday.feeds import limits
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.table import Table
from gasday.tariff.calendar import days
from gasday.tariff.market import degree_days

_COLDEST_F, _HOTTEST_F = -80, 140
_ABOVE_ZERO = ("factor_of_adjustment", "heat_content")
Key = tuple[Any, ...]


class Row(NamedTuple):
    key: Key
    values: tuple[Any, ...]
    line: int


def _each(table: Table, *fields: str) -> Iterator[tuple[Any, ...]]:
    for batch in table.batches():
        yield from batch.rows(*fields)


def _as_they_are(key: str, values: str) -> Callable[[Table], Iterator[Row]]:
    width = len(key.split())

    def rows(table: Table) -> Iterator[Row]:
        for line, *cells in _each(table, *key.split(), *values.split()):
            yield Row(tuple(cells[:width]), tuple(cells[width:]), line)

    return rows


def in_order(first: date, last: date | None, field: str, line: int, findings: Findings) -> bool:
    if last is not None and last < first:
        findings.fault(line, f"it is before the first day, {first}", field, last)
        return False
    return True


def _rates(table: Table) -> Iterator[Row]:
    for row in _as_they_are("name from_day", "to_day value source")(table):
        (name, from_day), (to_day, value, _) = row.key, row.values
        if (name in _ABOVE_ZERO and value <= 0) or (name == "tolerance_band" and value < 0):
            table.findings.fault(row.line, f"{name} cannot be {'negative' if value else 'zero'}", "value", value)
        elif in_order(from_day, to_day, "to_day", row.line, table.findings):
            yield row


def _prices(table: Table) -> Iterator[Row]:
    count = 0
    for line, index, first, last, *values in _each(table, "index", "first_day", "last_day", "low", "midpoint"):
        if not in_order(first, last := last or first, "last_day", line, table.findings):
            continue
        if (last - first).days >= limits.PRICE_DAYS:
            table.findings.fault(line, f"one price covers at most {limits.PRICE_DAYS} days", "last_day", last)
            continue
        if (count := count + (last - first).days + 1) > limits.PRICES:
            raise UnreadableError(f"its ranges come to over the limit of {limits.PRICES:,} days", line)
        for kind, value in zip(("low", "midpoint"), values, strict=True):
            if value is not None:
                yield from (Row((day, index, kind), (value,), line) for day in days(first, last))
            elif table.has(kind):
                table.findings.warn(line, f"it is blank, so {index} has no {kind} from this row", kind)


def _weather(table: Table) -> Iterator[Row]:
    findings = table.findings
    noaa = table.heading("high_f").upper() == "TMAX" and not table.layout.map
    for line, day, hdd, mean, high, low in _each(table, "gas_day", "hdd", "mean_f", "high_f", "low_f"):
        if noaa and any(value and value % 1 for value in (high, low)) and table.heading("gas_day").upper() == "DATE":
            cause = "NOAA gives °F in whole degrees, so this seems to be °C; if it is °F, give --map high_f=TMAX"
            raise UnreadableError(cause, line, "high_f", high)
        for field, value in (("mean_f", mean), ("high_f", high), ("low_f", low)):
            if value is not None and not _COLDEST_F <= value <= _HOTTEST_F:
                findings.fault(line, "it is not an air temperature in °F", field, value)
        if hdd is not None and not 0 <= hdd <= degree_days(Decimal(_COLDEST_F)):
            findings.fault(line, "it is not a day's heating degree days", "hdd", hdd)
        if hdd is None and mean is None and high is not None and low is not None:
            mean = (high + low) / 2
            if high < low:
                findings.warn(line, f"it is below the low of {low}", "high_f", high)
        if hdd is None and mean is None:
            findings.warn(line, "the row has no usable value, so this day's weather is missing", "gas_day", day)
        else:
            yield Row((day,), (degree_days(mean) if hdd is None else hdd,), line)


_ROWS: dict[str, Callable[[Table], Iterator[Row]]] = {
    "accounts": _as_they_are("account", "esco service dti_contract"),
    "rates": _rates,
    "weather": _weather,
    "prices": _prices,
    "penalties": _as_they_are("gas_day", "incurred"),
    "nominations": _as_they_are("gas_day account pipeline contract cycle", "quantity unit"),
    "storage": _as_they_are("account gas_day", "balance_dt capacity_dt max_injection_dt max_withdrawal_dt"),
    "allocations": _as_they_are("gas_day account", "quantity"),
}


def keyed_rows(feed: str, table: Table) -> list[Row]:
    """One row for each key. Two that disagree are a fault."""
    rows: dict[Key, Row] = {}
    for row in _ROWS[feed](table):
        first = rows.setdefault(row.key, row)
        if first.values != row.values:
            table.findings.fault(row.line, f"it disagrees with line {first.line}", "key", _shown(row.key))
    return list(rows.values())


def _shown(key: Key) -> str:
    return " ".join(str(part) for part in key if part)
