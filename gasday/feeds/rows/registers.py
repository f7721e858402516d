"""Register indexes to usage."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from gasday.feeds.findings import Findings
from gasday.feeds.table import Batch, Table
from gasday.tariff.numbers import rounded
from gasday.tariff.words import ACTUAL, ESTIMATED

REGISTER_GLITCH = "register_glitch"
_ONE = Decimal(1)
SET_ASIDE = object()


class Register(NamedTuple):
    """`at` is the hour, or for a cycle read the day, at whose end the index stood. `line` is 0 if it is stored."""

    service_point: str
    at: int
    serial: str
    register: Decimal
    multiplier: Decimal
    register_size: Decimal | None
    unit: str
    quality: str
    line: int


class Advance(NamedTuple):
    """The gas used after one index and through another."""

    service_point: str
    after: int
    through: int
    quantity: Decimal
    unit: str
    quality: str
    line: int


def turned(before: Decimal, after: Decimal, size: Decimal | None) -> Decimal | None:
    """How far the register moved. A fall is a rollover only at a stated size, and if that is the shorter way."""
    if after >= before:
        return after - before
    return size - before + after if size and before < size and 2 * (before - after) > size else None


def _fall(before: Decimal, size: Decimal | None) -> str:
    if size:
        return f"the index fell from {before}, which is no rollover at {size}; for a new meter, give its serial"
    return f"the index fell from {before}: for a rollover give register_size, and for a new meter its serial"


def take_registers(table: Table, batch: Batch) -> None:
    """Fill each blank quantity from the row's two indexes, or else with its one index, as a `Register` at no time."""
    if not table.has("register"):
        return
    fields = ("service_point", "serial", "register", "previous_register", "multiplier", "register_size", "dials")
    quantities: list[Any] = batch.columns["quantity"]
    for at, (line, point, serial, index, before, multiplier, size, dials) in enumerate(batch.rows(*fields)):
        if quantities[at] is not None or index is None:
            continue
        size, quantities[at] = size or dials, SET_ASIDE
        if size and index >= size:
            table.findings.fault(line, f"it does not fit a register of size {size}", "register", index)
        elif before is None:
            unit, quality = batch.columns["unit"][at], batch.columns["quality"][at]
            quantities[at] = Register(point, 0, serial, index, multiplier or _ONE, size, unit, quality, line)
        elif (moved := turned(before, index, size)) is None or (before and not index):
            table.findings.fault(line, _fall(before, size), "register", index)
        else:
            quantities[at] = rounded(moved * (multiplier or _ONE), 12).normalize()


def warn_if_blank(quantity: object, line: int, findings: Findings) -> None:
    if quantity is None:
        findings.warn(line, "it is blank, so the read is missing", "quantity")


def advances(indexes: Sequence[Register], findings: Findings) -> Iterator[Advance]:
    """The usage that the new indexes show. `indexes` are one point's, stored and new, in order of time."""
    meters: dict[str, list[Register]] = {}
    for index in indexes:
        meters.setdefault(index.serial, []).append(index)
    for first, *others in meters.values():
        if first.line:
            cause = "it is this meter's first index: usage is counted from it, and none is known up to it"
            findings.warn(first.line, cause, "register", first.register)
        yield from _of_one_meter(first, others, findings)


def _of_one_meter(before: Register, indexes: list[Register], findings: Findings) -> Iterator[Advance]:
    for place, index in enumerate(indexes):
        moved = turned(before.register, index.register, index.register_size)
        if index.register < before.register and _is_glitch(before, index, indexes[place + 1 :]):
            if index.line:
                cause = (
                    f"it falls from {before.register} and is passed over as a glitch, unless later indexes bear it out"
                )
                findings.warn(index.line, cause, "register", index.register, REGISTER_GLITCH)
            continue
        if line := index.line or before.line:
            if moved is None:
                findings.fault(line, _fall(before.register, index.register_size), "register", index.register)
            elif (index.multiplier, index.unit) != (before.multiplier, before.unit):
                findings.fault(
                    line, "the multiplier or unit changed on the same serial", "multiplier", index.multiplier
                )
            else:
                quality = ACTUAL if before.quality == index.quality == ACTUAL else ESTIMATED
                quantity = rounded(moved * index.multiplier, 12).normalize()
                yield Advance(index.service_point, before.at, index.at, quantity, index.unit, quality, line)
        before = index


def _is_glitch(before: Register, index: Register, later: list[Register]) -> bool:
    """Whether a fall is undone by the next index that is not zero. A zero is never believed on its own."""
    following = next((each for each in later if each.register), None)
    if following is None:
        return not index.register
    if following.register >= before.register:
        return True
    # Past a rollover, a zero on the way is as likely a glitch as true, and leaving it out loses no gas.
    return not index.register and turned(before.register, following.register, following.register_size) is not None
