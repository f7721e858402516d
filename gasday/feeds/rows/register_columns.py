"""Rows that give register indexes in place of a quantity."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from gasday.feeds.findings import Findings
from gasday.feeds.rows.registers import REGISTER_GLITCH, Register, fall, turned, usage
from gasday.feeds.table import Batch, Table
from gasday.feeds.values.numbers import LARGEST

_TAKEN = object()
"""In place of the quantity of a row that has been set aside, or added to another."""
_ONE = Decimal(1)
_WHEN = ("gas_day", "date", "interval_start", "interval_end", "hour_ending", "first_day", "last_day")


def with_usage(table: Table) -> Iterator[Batch]:
    """Give the table's batches, with each blank quantity filled from its row's indexes."""
    registers, batches = _RegisterColumns(table), table.batches()
    if table.has("previous_register") and not table.objections.by_first_release:
        # The two rows of a meter exchange, or of a false zero, may be anywhere in the file.
        # The first release looked only within a batch.
        batches = _as_one(batches)
    for batch in batches:
        registers.take(batch)
        yield batch


def _as_one(batches: Iterator[Batch]) -> Iterator[Batch]:
    lines: list[int] = []
    columns: dict[str, list[Any]] = {}
    for batch in batches:
        lines += batch.lines
        for name, values in batch.columns.items():
            columns.setdefault(name, []).extend(values)
    if lines:
        yield Batch(lines, columns)


class _RegisterColumns:
    def __init__(self, table: Table) -> None:
        self._table, self._findings = table, table.findings
        self._fell_to_zero: dict[tuple[str, str], Decimal] = {}

    def take(self, batch: Batch) -> None:
        """Fill each blank quantity from the row's two indexes, or else with its one, as a `Register` at no time."""
        if not self._table.has("register"):
            return
        fields = ("service_point", "serial", "register", "previous_register")
        for _, point, serial, index, before in batch.rows(*fields):
            if before and index == 0:
                self._fell_to_zero[point, serial] = before
        quantities: list[Any] = batch.columns["quantity"]
        measured = []
        rows = batch.rows(*fields, "multiplier", "register_size", "dials", "unit", "quality")
        for at, (line, point, serial, index, before, multiplier, size, dials, unit, quality) in enumerate(rows):
            if quantities[at] is not None or index is None:
                continue
            register = Register(point, 0, serial, index, multiplier or _ONE, size or dials, unit, quality, line)
            quantities[at] = self._quantity(register, before)
            if isinstance(quantities[at], Decimal):
                measured.append(at)
        if self._table.has("serial"):
            _add_up_exchanges(batch, measured)

    def _quantity(self, row: Register, before: Decimal | None) -> object:
        index, size = row.register, row.register_size
        if size and max(index, before or 0) >= size:
            cause = f"it does not fit a register of size {size}"
        elif before is None:
            return row
        elif (moved := turned(before, index, size)) is None or (before and not index):
            cause = fall(before, size)
        elif not before and index >= self._fell_to_zero.get((row.service_point, row.serial), LARGEST):
            cause = "it comes back from a false zero, which is a glitch and not usage"
        elif (quantity := usage(moved, row.multiplier)) >= LARGEST:
            cause = "the usage that it shows is too large to be true"
        else:
            if index and not before:
                cause = "it is counted from an index of 0, which is right only for a new meter"
                self._findings.warn(row.line, cause, "service_point", row.service_point, REGISTER_GLITCH)
            return quantity
        self._findings.fault(row.line, cause, "register", index)
        return _TAKEN


def _add_up_exchanges(batch: Batch, measured: list[int]) -> None:
    """Add up the rows that the old meter and the new each have for the period of an exchange."""
    key = [batch.columns[name] for name in ("service_point", "unit", "quality", *_WHEN) if name in batch.columns]
    quantities, serials = batch.columns["quantity"], batch.columns["serial"]
    periods: dict[tuple[Any, ...], list[int]] = {}
    for at in measured:
        periods.setdefault(tuple(column[at] for column in key), []).append(at)
    for rows in periods.values():
        meters = {(serials[at], quantities[at]) for at in rows}
        if len(meters) == len({serial for serial, _ in meters}) > 1:
            for at in rows:
                quantities[at] = _TAKEN
            quantities[rows[0]] = sum(quantity for _, quantity in meters)


def warn_if_blank(quantity: object, line: int, findings: Findings) -> None:
    if quantity is None:
        findings.warn(line, "it is blank, so the read is missing", "quantity")
