"""Leaf 127.42 §7: what DTI is told of a gas day, and when it is told again."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.tariff.figures import Figures
from gasday.tariff.numbers import ZERO
from gasday.tariff.words import ACTUAL, CSC_SERVICES, HELD, Account

REPORT_COLUMNS = ("gas_day", "revision", "esco", "account", "dti_contract", "reported_csc_dt", "change_dt", "basis")
"""The report's format, which DTI's systems and every stored report rely on."""


class ReportRow(NamedTuple):
    gas_day: date
    revision: int
    esco: str
    account: str
    dti_contract: str | None
    reported_csc_dt: Decimal | None
    change_dt: Decimal | None
    basis: str


class _Total(NamedTuple):
    dt: Decimal | None
    basis: str


def next_revision(
    day: date,
    sent: Sequence[ReportRow],
    figures: Iterable[Figures],
    accounts: Mapping[str, Account],
    has_new_contract: bool = False,
) -> list[ReportRow]:
    """Give the rows of the revision after `sent`, or none if DTI has nothing new to hear."""
    before = {row.account: row.reported_csc_dt for row in sent}
    totals = _totals(before, figures)
    if sent and not has_new_contract and all(total.dt == before.get(name) for name, total in totals.items()):
        return []
    revision = sent[0].revision + 1 if sent else 1
    rows = []
    for name, total in totals.items():
        change = total.dt - (before.get(name) or ZERO) if sent and total.dt is not None else None
        account = accounts[name]
        rows.append(ReportRow(day, revision, account.esco, name, account.dti_contract, total.dt, change, total.basis))
    return sorted(rows, key=lambda row: (row.esco, row.account))


def _totals(before: Mapping[str, Decimal | None], figures: Iterable[Figures]) -> dict[str, _Total]:
    """Give each CSC account's total. One that has gone is restated to 0, and one that is held keeps its last."""
    totals = {name: _Total(ZERO, ACTUAL) for name, dt in before.items() if dt is not None}
    for each in figures:
        if each.service in CSC_SERVICES:
            dt = before.get(each.account) if each.basis == HELD else each.reported_csc_dt
            totals[each.account] = _Total(dt, each.basis)
    return totals
