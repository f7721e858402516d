"""Closed months: their lines, workings and packages."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from sqlmodel import col, select

from gasday.store import blobs
from gasday.store.journal import View
from gasday.store.tables.months import Close, LineRow, MonthWorkingRow, PackageFile
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Line


def closes(tx: Transaction) -> dict[Month, Close]:
    return {Month.of(close.month): close for close in tx.session.exec(select(Close).order_by(col(Close.month)))}


def _lines(tx: Transaction, which: bool) -> list[Line]:
    order = (col(LineRow.month), col(LineRow.flow_month), col(LineRow.esco), col(LineRow.account), col(LineRow.item))
    return [
        Line(Month.of(r.month), Month.of(r.flow_month), r.esco, r.account, r.item, r.quantity, r.unit, r.rate, r.amount)
        for r in tx.session.exec(select(LineRow).where(which).order_by(*order))
    ]


def lines_of(tx: Transaction, month: Month) -> list[Line]:
    return _lines(tx, LineRow.month == month.first)


def billed_for(tx: Transaction, flow_month: Month) -> list[Line]:
    """Give a flow month's lines, in whichever month they were billed."""
    return _lines(tx, LineRow.flow_month == flow_month.first)


def workings(tx: Transaction, flow_month: Month) -> dict[Month, bytes]:
    """Give a flow month's stored workings, by the month whose close made each, oldest first."""
    query = (
        select(MonthWorkingRow)
        .where(MonthWorkingRow.flow_month == flow_month.first)
        .order_by(col(MonthWorkingRow.month))
    )
    return {Month.of(row.month): blobs.unpack(row.body) for row in tx.session.exec(query)}


def add_close(
    view: View, month: Month, at: datetime, actor: str, lines: Iterable[Line], worked_out: dict[Month, bytes]
) -> None:
    session = view.tx.session
    session.add(Close(month=month.first, as_of=view.as_of, closed_at=at, actor=actor))
    for line in lines:
        fields: dict[str, Any] = line._asdict() | {"month": month.first, "flow_month": line.flow_month.first}
        session.add(LineRow(**fields))
    for flow_month, body in worked_out.items():
        session.add(MonthWorkingRow(flow_month=flow_month.first, month=month.first, body=blobs.pack(body)))
    session.flush()


def package(tx: Transaction, month: Month) -> Sequence[PackageFile]:
    query = select(PackageFile).where(PackageFile.month == month.first).order_by(col(PackageFile.name))
    return tx.session.exec(query).all()
