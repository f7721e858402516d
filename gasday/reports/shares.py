"""An ESCO's shares of cycle reads, without the days on which a point was with another supplier."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from gasday.reports.audience import Audience
from gasday.settlement.month.prices import DailyRates
from gasday.settlement.month.reconcile import Detail
from gasday.tariff.reconciliation import Stretch


class Share(NamedTuple):
    """An audience's days of a read. The read's own quantity and days may be shown only if `shows_read`."""

    detail: Detail
    shows_read: bool


RatesOfDays = Callable[[], DailyRates | None]
"""Gives the rates that the reads were priced at. Few reads need them, so it is called only then."""


def shares_of(details: Iterable[Detail], audience: Audience, rates: RatesOfDays) -> Iterator[Share]:
    """Give what the audience may see of these details, among which those of one read come together."""
    for _, parts in groupby(details, attrgetter("read")):
        own: list[Detail] = []
        for detail in parts:
            if detail.stretch.row.account in audience.always_owned:
                own.append(detail)
            else:
                own += _own_days(detail, audience, rates)
        shows_read = audience.is_company or (bool(own) and _are_the_whole_read(own, audience))
        for detail in own:
            yield Share(detail, shows_read)


def is_a_whole_read(detail: Detail) -> bool:
    """Whether one row of its point covers all of the read's days, as it does for nearly every read."""
    read, stretch, _, _ = detail
    return stretch.row.from_day <= read.first_day and stretch.last_day == read.last_day


def _are_the_whole_read(own: list[Detail], audience: Audience) -> bool:
    read, first = own[0].read, own[0].stretch
    days_left_out = read.last_day - read.first_day + 1
    for detail in own:
        days_left_out -= detail.stretch.last_day - detail.stretch.first_day + 1
    if days_left_out != 1:
        return not days_left_out
    # A read date that it shares with the read before is not one of its days.
    was_in_the_account = first.first_day > read.first_day >= first.row.from_day
    return was_in_the_account and audience.owns(first.row.account, date.fromordinal(read.first_day))


def _own_days(detail: Detail, audience: Audience, rates: RatesOfDays) -> list[Detail]:
    """Cut a detail where its account changes hands, and keep the audience's pieces."""
    stretch, priced = detail.stretch, detail.priced

    def is_own(day: int) -> bool:
        return audience.owns(stretch.row.account, date.fromordinal(day))

    runs = [list(run) for _, run in groupby(range(stretch.first_day, stretch.last_day + 1), is_own)]
    pieces = [Stretch(run[0], run[-1], stretch.row, is_own(run[0])) for run in runs]
    if len(pieces) == 1:
        return [detail] if pieces[0].is_in_force else []
    # A share is spread over its days by ETU, just as the whole read is.
    spread = None
    if priced and (of_days := rates()):
        spread = of_days.sums.reconcile(priced.etu_btu + priced.adjustment_btu, pieces)
    return [
        detail._replace(stretch=piece, priced=spread[at] if spread else None)
        for at, piece in enumerate(pieces)
        if piece.is_in_force
    ]
