"""Rows that are stored and do not count. Doubt and repair both work by passing rows over, and nothing is deleted.

The queries are raw SQL, since a repair may pass over millions of rows and every view asks about them.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from gasday.store.transaction import Transaction

REPAIRED = "repaired"
"""A repair has put other rows, or none, in their place."""
RECOUNTED = "recounted"
"""A later import showed them to be wrong: usage from register indexes, or a cycle read that was doubted."""
NOT_DOUBTS = f"('{REPAIRED}', '{RECOUNTED}')"
"""Every other cause is a kind of doubt."""
_KEPT = ".kept"
_COLUMNS = ("row_set", "import_id", "subject", "day", "cause", "question_day")


class Address(NamedTuple):
    """The rows that one entry stored about one subject and day. The subject is a point, or a small feed's key."""

    row_set: str
    import_id: int
    subject: str
    day: int


class PassedOver(NamedTuple):
    """Why an address does not count. A doubt also has the day of its question, as an ordinal."""

    address: Address
    cause: str
    question_day: int | None = None


def in_effect(as_of: int) -> str:
    """Give the SQL condition that a row of `passed_over` holds as of an entry."""
    return f"from_entry <= {as_of:d} AND (until_entry IS NULL OR until_entry > {as_of:d})"


def kept(recounted: Address) -> Address:
    """Give the address with which a doubt keeps recounted rows in the believed view, for as long as it stands."""
    return recounted._replace(row_set=recounted.row_set + _KEPT)


def is_kept(as_of: int) -> str:
    """Give the SQL condition that `p`, a row of `passed_over`, is a recount which a doubt holds back."""
    address = f"row_set = p.row_set || '{_KEPT}' AND import_id = p.import_id AND subject = p.subject AND day = p.day"
    return f"p.cause = '{RECOUNTED}' AND EXISTS (SELECT 1 FROM passed_over WHERE {address} AND {in_effect(as_of)})"


def add(tx: Transaction, entry_id: int, rows: Iterable[PassedOver]) -> None:
    first_id = (tx.value("SELECT max(id) FROM passed_over") or 0) + 1
    cells = [(at, entry_id, *row.address, row.cause, row.question_day) for at, row in enumerate(rows, first_id)]
    tx.insert("passed_over", ("id", "from_entry", *_COLUMNS), cells)


def end(tx: Transaction, entry_id: int, ids: Collection[int]) -> None:
    """Let the rows count again from this entry on."""
    if ids:
        tx.rows("UPDATE passed_over SET until_entry = ? WHERE id IN ? RETURNING id", entry_id, ids)


def _select(tx: Transaction, condition: str, *values: object) -> dict[int, PassedOver]:
    rows = tx.rows(f"SELECT id, {', '.join(_COLUMNS)} FROM passed_over WHERE {condition} ORDER BY id", *values)
    return {number: PassedOver(Address(*address), cause, day) for number, *address, cause, day in rows}


def doubts(tx: Transaction, as_of: int, kinds: Collection[str], first: int, last: int) -> dict[int, PassedOver]:
    """Give, by their numbers, the doubts of those kinds whose questions are on those days."""
    return _select(tx, f"cause IN ? AND question_day BETWEEN ? AND ? AND {in_effect(as_of)}", kinds, first, last)


def doubted_rows(tx: Transaction, as_of: int, kinds: Collection[str], first: int, last: int) -> set[Address]:
    """Give the rows of those days that doubts of those kinds pass over, whatever the days of their questions."""
    found = _select(tx, f"cause IN ? AND day BETWEEN ? AND ? AND {in_effect(as_of)}", kinds, first, last)
    return {each.address for each in found.values()}


def recounted_by(tx: Transaction, entries: Collection[int]) -> dict[int, PassedOver]:
    """Give, by their numbers, the usage that those imports recounted and that is still passed over."""
    return _select(tx, "cause = ? AND from_entry IN ? AND until_entry IS NULL", RECOUNTED, entries)
