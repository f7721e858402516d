"""How an ESCO's shares of a closed month's cycle reads differ from those that it was billed, and why."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from gasday.reports.audience import Audience
from gasday.reports.package.statement.flow_month import ReadPricing
from gasday.reports.shares import Share, shares_of
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.reconcile import Detail, btu_of, cut_by_row
from gasday.store import cycle_reads
from gasday.store.journal import View
from gasday.tariff.points import etu_factors, sc3_group
from gasday.tariff.reconciliation import Priced


class ChangedPoint(NamedTuple):
    """One point's rows in one account that are taken back, and those that take their place."""

    account: str
    why: str
    reversals: list[Share]
    charges: list[Share]


def _priced(share: Share) -> Priced:
    return share.detail.priced or Priced(0, 0, None)


def _days(share: Share) -> tuple[int, int]:
    return share.detail.stretch.first_day, share.detail.stretch.last_day


# The first of these that differs is the cause, since each moves those after it.
_CAUSES: dict[str, Callable[[Share], object]] = {
    "The read was rebilled over other days, or the point's dates changed": _days,
    "The point's base or heat changed": lambda share: etu_factors(share.detail.stretch.row),
    "The weather of its days changed": lambda share: _priced(share).etu_btu,
    "The read, its heat content or your share of it changed": lambda share: _priced(share).adjustment_btu,
    "The rates or weather of its days changed": lambda share: _priced(share).amount,
    "The point's class 3 group changed": lambda share: sc3_group(share.detail.stretch.row),
}


def details_of(pricing: ReadPricing, points: Sequence[str]) -> list[Detail]:
    """Reconcile only these points' reads, on a footing that may be an old one."""
    footing, month = pricing.footing, pricing.month
    if pricing.rates is None:
        return []
    inputs, etu = Inputs(View(pricing.tx, footing.as_of), footing.edition), View(pricing.tx, footing.etu_as_of)
    latest = cycle_reads.latest(inputs.view, [month.first.toordinal()], points)
    reads = cycle_reads.current(read for of_point in latest.values() for read in of_point)
    per_unit = {day: inputs.btu_per_unit(date.fromordinal(day)) for day in {read.last_day for read in reads}}
    details = []
    for read, parts in cut_by_row(inputs.view, etu, month, reads):
        btu = btu_of(read, per_unit[read.last_day])
        priced = None if btu is None else pricing.rates.sums.reconcile(btu, parts)
        details += [
            Detail(read, part, btu, priced[at] if priced else None) for at, part in enumerate(parts) if part.is_in_force
        ]
    return details


def shares_by_point(
    details: list[Detail], pricing: ReadPricing, audience: Audience
) -> defaultdict[tuple[str, str], list[Share]]:
    """Give the audience's shares, by account and point."""
    found = defaultdict(list)
    for share in shares_of(details, audience, lambda: pricing.rates):
        found[share.detail.stretch.row.account, share.detail.read.service_point].append(share)
    return found


def changed_points(
    billed: defaultdict[tuple[str, str], list[Share]], now: defaultdict[tuple[str, str], list[Share]]
) -> Iterator[ChangedPoint]:
    for key in sorted(billed.keys() | now.keys()):
        gone, new = _not_among(billed[key], now[key]), _not_among(now[key], billed[key])
        if gone or new:
            account, _ = key
            yield ChangedPoint(account, _why(gone, new), [_reversed(share) for share in gone], new)


def _not_among(shares: list[Share], others: list[Share]) -> list[Share]:
    def content(share: Share) -> list[object]:
        return [of(share) for of in _CAUSES.values()]

    known = [content(other) for other in others]
    return [share for share in shares if content(share) not in known]


def _why(gone: list[Share], new: list[Share]) -> str:
    if not gone:
        return "A read came late, or its days have proved to be yours"
    if not new:
        return "A read was withdrawn or rebilled in another month, or its days have proved not to be yours"
    return next(cause for cause, of in _CAUSES.items() if list(map(of, gone)) != list(map(of, new)))


def _reversed(share: Share) -> Share:
    """Negate a billed share. Its read is left out, as it may have proved to cover another supplier's days."""
    etu, adjustment, amount = _priced(share)
    return Share(share.detail._replace(priced=Priced(-etu, -adjustment, -(amount or 0))), shows_read=False)
