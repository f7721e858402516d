"""The DTI report: its revisions, and each destination's copy. The layout is ours."""

import csv
import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from gasday.reports.tables import as_csv
from gasday.settings.routes import REPORT_COLUMNS, Destination
from gasday.store import outbox
from gasday.store.tables.figures import Report
from gasday.store.tables.work import Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.figures import Figures
from gasday.tariff.numbers import ZERO
from gasday.tariff.words import ACTUAL, CSC_SERVICES, HELD, Account


class ReportRow(NamedTuple):
    gas_day: date
    revision: int
    esco: str
    account: str
    dti_contract: str | None
    reported_csc_dt: Decimal | None
    change_dt: Decimal | None
    basis: str


def rows_of(report: Report) -> list[ReportRow]:
    _, *rows = csv.reader(io.StringIO(report.body.decode()))
    return [
        ReportRow(report.gas_day, report.revision, esco, account, contract or None, _dt(total), _dt(change), basis)
        for _, _, esco, account, contract, total, change, basis in rows
    ]


def _dt(cell: str) -> Decimal | None:
    return Decimal(cell) if cell else None


def next_rows(
    day: date, last: Report | None, figures: Iterable[Figures], accounts: Mapping[str, Account]
) -> list[ReportRow]:
    """The rows of the next revision, or none if DTI has nothing new to hear."""
    sent = {row.account: row for row in rows_of(last)} if last else {}
    totals = {name: row.reported_csc_dt for name, row in sent.items()}
    now = {name: (row.esco, ZERO, ACTUAL) for name, row in sent.items() if row.reported_csc_dt is not None}
    for each in figures:
        if each.service in CSC_SERVICES:
            total = totals.get(each.account) if each.basis == HELD else each.reported_csc_dt
            now[each.account] = each.esco, total, each.basis  # type: ignore[assignment]
    if last and all(total == totals.get(name) for name, (_, total, _) in now.items()):
        return []
    rows = []
    for name, (esco, total, basis) in now.items():
        change = total - (totals.get(name) or ZERO) if last and total is not None else None
        revision = last.revision + 1 if last else 1
        rows.append(ReportRow(day, revision, esco, name, accounts[name].dti_contract, total, change, basis))
    return sorted(rows, key=lambda row: (row.esco, row.account))


def revise(
    tx: Transaction, day: date, version: int, figures: Iterable[Figures], accounts: Mapping[str, Account], now: datetime
) -> Report | None:
    if not (rows := next_rows(day, outbox.latest_report(tx, day), figures, accounts)):
        return None
    body = as_csv(REPORT_COLUMNS, (row._asdict() for row in rows))
    digest = hashlib.sha256(body).hexdigest()
    report = Report(gas_day=day, revision=rows[0].revision, version=version, built_at=now, body=body, sha256=digest)
    tx.add(report)
    return report


def key_of(day: date, revision: int, body: bytes) -> str:
    """Made from the bytes, so that not even a restored database can send other bytes under it."""
    return f"csc-{day}-r{revision}-{hashlib.sha256(body).hexdigest()[:16]}"


def copies(report: Report, destinations: Mapping[str, Destination]) -> Iterator[Delivery]:
    """An ESCO's destination gets its own rows only, and nothing if it has none."""
    everyone, day, revision = rows_of(report), report.gas_day, report.revision
    for name, destination in destinations.items():
        headings = destination.columns
        rows = [
            {heading: getattr(row, column) for column, heading in headings.items()}
            for row in everyone
            if destination.esco in (None, row.esco)
        ]
        if rows:
            for_people = destination.kind == "mail" or destination.esco is not None
            guard = for_people if destination.spreadsheet is None else destination.spreadsheet
            body = as_csv(list(headings.values()), rows, guard)
            yield Delivery(
                destination=name, gas_day=day, revision=revision, key=key_of(day, revision, body), body=body, attempts=0
            )
