"""Reports, and each destination's copy of them."""

import csv
import io
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from sqlmodel import col, select

from gasday.store.tables.figures import Report
from gasday.store.tables.outbox import Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.report import ReportRow

_IN_ORDER = (col(Delivery.gas_day), col(Delivery.revision), col(Delivery.destination))


def reports(tx: Transaction, first: date, last: date) -> Sequence[Report]:
    query = select(Report).where(col(Report.gas_day).between(first, last))
    return tx.session.exec(query.order_by(col(Report.gas_day), col(Report.revision))).all()


def revisions(tx: Transaction) -> Sequence[tuple[date, int]]:
    return tx.session.exec(select(col(Report.gas_day), col(Report.revision))).all()


def latest_report(tx: Transaction, day: date) -> Report | None:
    query = select(Report).where(Report.gas_day == day).order_by(col(Report.revision).desc()).limit(1)
    return tx.session.exec(query).first()


def deliveries(tx: Transaction, first: date, last: date) -> Sequence[Delivery]:
    return tx.session.exec(
        select(Delivery).where(col(Delivery.gas_day).between(first, last)).order_by(*_IN_ORDER)
    ).all()


def unconfirmed(tx: Transaction, destinations: Collection[str]) -> Sequence[Delivery]:
    if not tx.has("deliveries", "confirmed_at IS NULL"):
        return []
    query = select(Delivery).where(col(Delivery.confirmed_at).is_(None), col(Delivery.destination).in_(destinations))
    return tx.session.exec(query.order_by(*_IN_ORDER)).all()


def days_told(tx: Transaction) -> set[date]:
    """Give the days of which some receiver has had a report with at least one figure in it."""
    had = select(Delivery).where(
        Delivery.gas_day == Report.gas_day,
        Delivery.revision == Report.revision,
        col(Delivery.confirmed_at).is_not(None),
    )
    return {
        report.gas_day
        for report in tx.session.exec(select(Report).where(had.exists()))
        if any(row.reported_csc_dt is not None for row in rows_of(report))
    }


def refreshed(tx: Transaction, delivery: Delivery) -> Delivery:
    """The same delivery, in this transaction."""
    return tx.session.get_one(Delivery, (delivery.destination, delivery.gas_day, delivery.revision))


def rows_of(report: Report) -> list[ReportRow]:
    """Read a stored report back into its rows."""
    _, *rows = csv.reader(io.StringIO(report.body.decode()))
    return [
        ReportRow(report.gas_day, report.revision, esco, account, contract or None, _dt(total), _dt(change), basis)
        for _, _, esco, account, contract, total, change, basis in rows
    ]


def _dt(cell: str) -> Decimal | None:
    return Decimal(cell) if cell else None
