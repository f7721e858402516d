"""What waits for an operator's word. `gasday exceptions` lists these, and their table has that name."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlmodel import col, func, select

from gasday.store.tables.work import QuestionRow
from gasday.store.transaction import Transaction

_IS_OPEN = (col(QuestionRow.cleared_at).is_(None), col(QuestionRow.confirmation).is_(None))
_IN_ORDER = select(QuestionRow).order_by(col(QuestionRow.id))


class Question(NamedTuple):
    """A question as a check finds it. `key` tells it from others of its kind and day."""

    kind: str
    key: str
    message: str
    gas_day: date | None = None
    account: str | None = None
    service_point: str | None = None
    import_id: int | None = None
    withdrawal: str | None = None
    """For a doubt, the words after `gasday withdraw` that drop the doubted rows."""

    def in_full(self, number: int) -> str:
        """Give the message, with the commands that answer a doubt."""
        if self.withdrawal is None:
            return self.message
        return (
            f"{self.message}. If it is right: `gasday confirm {number} --reason TEXT`. "
            f"If not, import the right value, or: `gasday withdraw {self.withdrawal} --reason TEXT`"
        )


def one(tx: Transaction, question_id: int) -> QuestionRow | None:
    return tx.session.get(QuestionRow, question_id) if 0 < question_id < 2**31 else None


def listed(tx: Transaction, kinds: Collection[str] = (), only_open: bool = True) -> Sequence[QuestionRow]:
    """Give the questions of those kinds, or of all kinds, oldest first."""
    query = _IN_ORDER.where(*_IS_OPEN) if only_open else _IN_ORDER
    return tx.session.exec(query.where(col(QuestionRow.kind).in_(kinds)) if kinds else query).all()


def open_counts(tx: Transaction) -> dict[str, int]:
    # Raw SQL, as every idle tick asks.
    sql = "SELECT kind, count(*) FROM exceptions WHERE cleared_at IS NULL AND confirmation IS NULL GROUP BY kind"
    return dict(tx.rows(f"{sql} ORDER BY kind"))


def of_day(tx: Transaction, day: date | None, kinds: Collection[str]) -> Sequence[QuestionRow]:
    """Give the questions of a day, or those that have none, whether or not they are open."""
    return tx.session.exec(_IN_ORDER.where(QuestionRow.gas_day == day, col(QuestionRow.kind).in_(kinds))).all()


def between(tx: Transaction, kinds: Collection[str], first: date, last: date) -> Sequence[QuestionRow]:
    """Give the questions of those days, whether or not they are open."""
    query = _IN_ORDER.where(col(QuestionRow.gas_day).between(first, last), col(QuestionRow.kind).in_(kinds))
    return tx.session.exec(query).all()


def not_cleared(tx: Transaction, kinds: Collection[str]) -> Sequence[QuestionRow]:
    """Give the questions that are open or were confirmed, and so need not be asked again."""
    is_live = col(QuestionRow.cleared_at).is_(None) | col(QuestionRow.confirmation).is_not(None)
    return tx.session.exec(_IN_ORDER.where(is_live, col(QuestionRow.kind).in_(kinds))).all()


def is_confirmed(tx: Transaction, question: Question) -> bool:
    rows = of_day(tx, question.gas_day, [question.kind])
    return any(row.confirmation and row.key == question.key for row in rows)


def add(tx: Transaction, questions: Iterable[Question], now: datetime) -> list[QuestionRow]:
    if not (questions := list(questions)):
        return []
    first_id = (tx.session.exec(select(func.max(QuestionRow.id))).one() or 0) + 1
    rows = [
        QuestionRow(
            id=number,
            kind=each.kind,
            key=each.key,
            message=each.in_full(number),
            gas_day=each.gas_day,
            account=each.account,
            service_point=each.service_point,
            import_id=each.import_id,
            raised_at=now,
        )
        for number, each in enumerate(questions, first_id)
    ]
    tx.session.add_all(rows)
    tx.flush()
    return rows


def bring_up_to_date(
    tx: Transaction, stored: Iterable[QuestionRow], found: Iterable[Question], now: datetime
) -> list[QuestionRow]:
    """Clear the stored questions that are no longer found, and raise the rest. Give those that are newly open."""
    new = {(question.kind, question.gas_day, question.key): question for question in found}
    reopened = []
    for row in stored:
        key = row.kind, row.gas_day, row.key
        if (question := new.pop(key, None)) is None:
            row.cleared_at = row.cleared_at or now
        elif row.cleared_at and row.confirmation and row.gas_day is None:
            # A state with no day that comes back is a new matter, whatever was said of the last.
            new[key] = question
        elif row.confirmation is None:
            if row.cleared_at:
                reopened.append(row)
            row.cleared_at, row.message = None, question.in_full(row.id)
    tx.flush()
    return reopened + add(tx, new.values(), now)
