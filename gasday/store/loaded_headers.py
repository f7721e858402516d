"""Finding the imports that show how a header has been read before."""

from collections.abc import Sequence

from sqlmodel import col, select

from gasday.store.journal import REFUSED
from gasday.store.tables.journal import Import
from gasday.store.transaction import Transaction


def newest_layout_with(tx: Transaction, feed: str, text: str) -> str | None:
    """Give the JSON of the feed's newest layout that holds this text."""
    query = select(Import.layout).where(Import.feed == feed, col(Import.layout).contains(text, autoescape=True))
    return tx.session.exec(query.order_by(col(Import.id).desc()).limit(1)).first()


def loaded_without(tx: Transaction, feed: str, text: str) -> Sequence[Import]:
    """Give the feed's imports that loaded rows and whose layout lacks this text, newest first."""
    lacks_it = ~col(Import.layout).contains(text, autoescape=True)
    query = select(Import).where(Import.feed == feed, Import.status != REFUSED, col(Import.rows) > 0, lacks_it)
    return tx.session.exec(query.order_by(col(Import.id).desc())).all()
