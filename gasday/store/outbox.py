"""Reports, and each destination's copy of them."""

import csv
import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

from sqlmodel import col, or_, select

from gasday.settings.destinations import FORECAST, REPORT, Destination
from gasday.store.tables.figures import Report
from gasday.store.tables.outbox import SUPERSEDED, WAIVED, Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.report import ReportRow

_IN_ORDER = (col(Delivery.gas_day), col(Delivery.revision), col(Delivery.destination), col(Delivery.copy_number))


def revisions_of(tx: Transaction, day: date) -> Sequence[Report]:
    """Give every revision of a day's report, oldest first. After a restore their numbers may have gaps."""
    return tx.session.exec(select(Report).where(Report.gas_day == day).order_by(col(Report.revision))).all()


def reports(tx: Transaction, first: date, last: date) -> Sequence[Report]:
    """Give the revisions that changed a figure, leaving out those that repeat the one before under a new number."""
    query = select(Report).where(col(Report.gas_day).between(first, last))
    by_version: dict[tuple[date, int], Report] = {}
    for report in tx.session.exec(query.order_by(col(Report.gas_day), col(Report.revision))):
        by_version.setdefault((report.gas_day, report.version), report)
    return list(by_version.values())


def latest_revisions(tx: Transaction) -> dict[date, int]:
    tx.flush()
    latest = tx.rows("SELECT gas_day, max(revision) FROM reports GROUP BY gas_day")
    return {date.fromordinal(day): revision for day, revision in latest}


def latest_report(tx: Transaction, day: date) -> Report | None:
    query = select(Report).where(Report.gas_day == day).order_by(col(Report.revision).desc()).limit(1)
    return tx.session.exec(query).first()


def report_of(tx: Transaction, copy: Delivery) -> Report:
    return tx.session.get_one(Report, (copy.gas_day, copy.revision))


def rows_of(report: Report) -> list[ReportRow]:
    """Read a stored report back into its rows."""
    return [
        ReportRow(
            gas_day=report.gas_day,
            revision=report.revision,
            esco=row["esco"],
            account=row["account"],
            dti_contract=row["dti_contract"] or None,
            reported_csc_dt=_dt(row["reported_csc_dt"]),
            change_dt=_dt(row["change_dt"]),
            basis=row["basis"],
        )
        for row in csv.DictReader(io.StringIO(report.body.decode()))
    ]


def _dt(cell: str) -> Decimal | None:
    return Decimal(cell) if cell else None


def deliveries(tx: Transaction, first: date, last: date, content: str | None = REPORT) -> Sequence[Delivery]:
    """Give those days' copies of one content, or with None of every content."""
    query = select(Delivery).where(col(Delivery.gas_day).between(first, last))
    if content:
        query = query.where(Delivery.content == content)
    return tx.session.exec(query.order_by(*_IN_ORDER)).all()


def copies_for(tx: Transaction, destination: str, content: str, day: date) -> Sequence[Delivery]:
    """Give one destination's copies of a day, oldest first."""
    query = select(Delivery).where(
        Delivery.destination == destination, Delivery.content == content, Delivery.gas_day == day
    )
    return tx.session.exec(query.order_by(*_IN_ORDER)).all()


def waiting(tx: Transaction, destinations: Mapping[str, Destination]) -> list[Delivery]:
    """Give the copies that are still to be delivered, and that their destination still takes."""
    if not tx.has("deliveries", "confirmed_at IS NULL AND dropped_at IS NULL"):
        return []
    query = select(Delivery).where(
        col(Delivery.confirmed_at).is_(None),
        col(Delivery.dropped_at).is_(None),
        col(Delivery.destination).in_(destinations),
    )
    found = tx.session.exec(query.order_by(*_IN_ORDER))
    return [copy for copy in found if destinations[copy.destination].takes(copy.content, copy.gas_day)]


def has_confirmed_since(tx: Transaction, destination: str, moment: datetime) -> bool:
    query = select(Delivery.revision).where(Delivery.destination == destination, col(Delivery.confirmed_at) >= moment)
    return tx.session.exec(query.limit(1)).first() is not None


def days_told(tx: Transaction) -> set[date]:
    """Give the days of which a report with at least one figure in it was confirmed or waived."""
    had = select(Delivery).where(
        Delivery.content == REPORT,
        Delivery.gas_day == Report.gas_day,
        Delivery.revision == Report.revision,
        or_(col(Delivery.confirmed_at).is_not(None), col(Delivery.dropped_as) == WAIVED),
    )
    return {
        report.gas_day
        for report in tx.session.exec(select(Report).where(had.exists()))
        if any(row.reported_csc_dt is not None for row in rows_of(report))
    }


def refreshed(tx: Transaction, copy: Delivery) -> Delivery | None:
    """Give the same copy as it stands in this transaction. It is gone if its day has been dropped."""
    return tx.session.get(Delivery, (copy.destination, copy.content, copy.gas_day, copy.revision, copy.copy_number))


def supersede_earlier(tx: Transaction, newer: Delivery, now: datetime) -> list[Delivery]:
    """Drop the copies of the same day and destination that are still open and older, and give them."""
    earlier = [
        copy
        for copy in copies_for(tx, newer.destination, newer.content, newer.gas_day)
        if copy.is_open and (copy.revision, copy.copy_number) < (newer.revision, newer.copy_number)
    ]
    return _supersede(earlier, now)


def supersede_forecasts_before(tx: Transaction, destination: str, day: date, now: datetime) -> list[Delivery]:
    """Drop a destination's forecasts of earlier days that are still open, and give them."""
    query = select(Delivery).where(
        Delivery.destination == destination,
        Delivery.content == FORECAST,
        Delivery.gas_day < day,
        col(Delivery.confirmed_at).is_(None),
        col(Delivery.dropped_at).is_(None),
    )
    return _supersede(list(tx.session.exec(query)), now)


def _supersede(copies: list[Delivery], now: datetime) -> list[Delivery]:
    for copy in copies:
        copy.dropped_at, copy.dropped_as, copy.retry_at = now, SUPERSEDED, None
    return copies
