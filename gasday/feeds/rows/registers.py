"""Register indexes to usage."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gasday.feeds.findings import Findings
from gasday.feeds.values.numbers import LARGEST
from gasday.tariff.numbers import plain
from gasday.tariff.words import ACTUAL, ESTIMATED

REGISTER_GLITCH = "register_glitch"


class Register(NamedTuple):
    """A meter's index at the end of the hour `at`, or for a cycle read of that day. `line` is 0 if it is stored."""

    service_point: str
    at: int
    serial: str
    register: Decimal
    multiplier: Decimal
    register_size: Decimal | None
    unit: str
    quality: str
    line: int

    def says_the_same(self, other: "Register") -> bool:
        return self._replace(line=other.line) == other


class Advance(NamedTuple):
    """The gas used after one index and through another. `line` is that of a new index at either end, or 0."""

    service_point: str
    after: int
    through: int
    quantity: Decimal
    unit: str
    quality: str
    line: int


def turned(before: Decimal, after: Decimal, size: Decimal | None) -> Decimal | None:
    """Give how far the register moved. A fall is a rollover only at a stated size, and if that is the shorter way."""
    if after >= before:
        return after - before
    return size - before + after if size and before < size and 2 * (before - after) > size else None


def fall(before: Decimal, size: Decimal | None) -> str:
    """Say why a fall in the index cannot be read."""
    if size:
        return f"the index fell from {before}, which is no rollover at {size}; for a new meter, give its serial"
    return f"the index fell from {before}: for a rollover give register_size, and for a new meter its serial"


def usage(moved: Decimal, multiplier: Decimal) -> Decimal:
    return Decimal(plain(Fraction(moved) * Fraction(multiplier)))


def advances(indexes: Sequence[Register], findings: Findings) -> Iterator[Advance]:
    """Give all the usage that one point's indexes show. They are in order of time, and only new ones are faulted."""
    meters: dict[str, list[Register]] = {}
    for index in indexes:
        meters.setdefault(index.serial, []).append(index)
    found: list[Advance] = []
    for first, *others in map(_without_overstated, meters.values()):
        if first.line:
            cause = "it is this meter's first index: usage is counted from it, and none is known up to it"
            findings.warn(first.line, cause, "register", first.register)
        found += _of_one_meter(first, others, findings)
    for together in _overlapping(found):
        line, total = max(advance.line for advance in together), sum(advance.quantity for advance in together)
        if len({advance.unit for advance in together}) > 1:
            if line:
                findings.fault(line, "two meters of the point ran in the same period, in different units", "unit")
        elif total >= LARGEST:
            if line:
                findings.fault(line, "the usage that it shows is too large to be true", "register")
        else:
            yield together[0]._replace(
                through=max(advance.through for advance in together),
                quantity=Decimal(total),
                quality=ACTUAL if all(advance.quality == ACTUAL for advance in together) else ESTIMATED,
                line=line,
            )


def _without_overstated(indexes: list[Register]) -> list[Register]:
    """Leave out the estimates since one meter's last actual index, where the next actual one is below them."""
    kept: list[Register] = []
    estimates: list[Register] = []
    for index in indexes:
        if index.quality != ACTUAL:
            estimates.append(index)
            continue
        is_sound = not kept or _moved(kept[-1], index) is not None
        if not (estimates and is_sound and _moved(estimates[-1], index) is None):
            kept += estimates
        kept.append(index)
        estimates = []
    return kept + estimates


def _moved(before: Register, after: Register) -> Decimal | None:
    return turned(before.register, after.register, after.register_size)


def _overlapping(found: list[Advance]) -> list[list[Advance]]:
    """Group the advances that share time. In the period of an exchange both meters run, and their gas adds up."""
    groups: list[list[Advance]] = []
    reach = 0
    for advance in sorted(found):
        if groups and advance.after < reach:
            groups[-1].append(advance)
        else:
            groups.append([advance])
        reach = max(reach, advance.through) if len(groups[-1]) > 1 else advance.through
    return groups


def _of_one_meter(before: Register, indexes: list[Register], findings: Findings) -> Iterator[Advance]:
    """Give the advance between each two indexes of one meter, passing glitches over."""
    for index, following in zip(indexes, _next_above_zero(indexes), strict=True):
        if index.register < before.register and _is_glitch(before, index, following):
            if index.line:
                cause = (
                    f"it falls from {before.register} and is passed over as a glitch, unless later indexes bear it out"
                )
                findings.warn(index.line, cause, "register", index.register, REGISTER_GLITCH)
            continue
        line = index.line or before.line
        moved = _moved(before, index)
        if moved is not None and (index.multiplier, index.unit) == (before.multiplier, before.unit):
            quality = ACTUAL if before.quality == index.quality == ACTUAL else ESTIMATED
            quantity = usage(moved, index.multiplier)
            yield Advance(index.service_point, before.at, index.at, quantity, index.unit, quality, line)
        elif index.line and moved is None:
            findings.fault(line, fall(before.register, index.register_size), "register", index.register)
        elif line and moved is None:
            cause = f"it is above the next index, {index.register}, so the gas up to that one cannot be counted"
            findings.fault(line, cause, "register", before.register)
        elif line:
            findings.fault(line, "the multiplier or unit changed on the same serial", "multiplier", index.multiplier)
        before = index


def _next_above_zero(indexes: list[Register]) -> list[Register | None]:
    following: list[Register | None] = [None] * len(indexes)
    for at in reversed(range(1, len(indexes))):
        following[at - 1] = indexes[at] if indexes[at].register else following[at]
    return following


def _is_glitch(before: Register, index: Register, following: Register | None) -> bool:
    """Whether a fall is undone by the next index that is not zero. A zero is never believed on its own."""
    if following is None:
        return not index.register
    if following.register >= before.register:
        return True
    # Past a rollover, a zero on the way is as likely a glitch as true, and leaving it out loses no gas.
    return not index.register and _moved(before, following) is not None
