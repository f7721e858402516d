"""What waits for an operator."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlmodel import col, select

from gasday.store.journal import View
from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction

_OPEN = (col(QuestionRow.cleared_at).is_(None), col(QuestionRow.confirmation).is_(None))


class Question(NamedTuple):
    """An exception as a check finds it."""

    kind: str
    key: str
    message: str
    gas_day: date | None = None
    account: str | None = None
    service_point: str | None = None
    import_id: int | None = None


def one(tx: Transaction, exception_id: int) -> QuestionRow | None:
    return tx.session.get(QuestionRow, exception_id) if 0 < exception_id < 2**31 else None


def listed(tx: Transaction, kinds: Collection[str] = (), only_open: bool = True) -> Sequence[QuestionRow]:
    which = [*(_OPEN if only_open else ()), *([col(QuestionRow.kind).in_(kinds)] if kinds else [])]
    return tx.session.exec(select(QuestionRow).where(*which).order_by(col(QuestionRow.id))).all()


def open_counts(tx: Transaction) -> dict[str, int]:
    sql = "SELECT kind, count(*) FROM exceptions WHERE cleared_at IS NULL AND confirmation IS NULL GROUP BY kind"
    return dict(tx.rows(f"{sql} ORDER BY kind"))


def of_day(tx: Transaction, day: date | None, kinds: Collection[str]) -> Sequence[QuestionRow]:
    query = select(QuestionRow).where(QuestionRow.gas_day == day, col(QuestionRow.kind).in_(kinds))
    return tx.session.exec(query.order_by(col(QuestionRow.id))).all()


def confirmed(view: View, kind: str, first: date, last: date) -> set[tuple[int, str]]:
    """The day, as an ordinal, and the key of each."""
    sql = "SELECT gas_day, key FROM exceptions WHERE gas_day BETWEEN ? AND ? AND kind = ? AND confirmation <= ?"
    return set(view.tx.rows(sql, first.toordinal(), last.toordinal(), kind, view.as_of))


def add(tx: Transaction, concerns: Iterable[Question], now: datetime) -> list[QuestionRow]:
    newest = tx.value("SELECT max(id) FROM exceptions") or 0
    rows = [QuestionRow(id=number, raised_at=now, **each._asdict()) for number, each in enumerate(concerns, newest + 1)]
    tx.session.add_all(rows)
    tx.flush()
    return rows


def reconcile(
    tx: Transaction, standing: Iterable[QuestionRow], found: Iterable[Question], now: datetime
) -> list[QuestionRow]:
    """Clear those that are no longer found, and raise the rest. Gives those that are newly open."""
    new = {(concern.kind, concern.key): concern for concern in found}
    reopened = []
    for row in standing:
        if (concern := new.pop((row.kind, row.key), None)) is None:
            row.cleared_at = row.cleared_at or now
        elif row.cleared_at and row.confirmation and row.gas_day is None:
            # A state with no day that comes back is a new matter, whatever was said of the last.
            new[row.kind, row.key] = concern
        elif row.confirmation is None:
            reopened += [row] * bool(row.cleared_at)
            row.cleared_at, row.message = None, concern.message
    return reopened + add(tx, new.values(), now)
