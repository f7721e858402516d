"""Opening a file as a table, the first time and again from the ledger."""

import json
from collections.abc import Callable

from gasday.feeds.catalog import FEEDS
from gasday.feeds.findings import Findings
from gasday.feeds.objections import Precedent
from gasday.feeds.table import Table
from gasday.settings.layout import Layout
from gasday.settlement.intake.old_headers import MARK, HeaderHistory
from gasday.settlement.intake.submission import Submission
from gasday.store import blobs
from gasday.store.tables.journal import Import
from gasday.store.transaction import Transaction


def open_table(tx: Transaction, submission: Submission, findings: Findings, progress: Callable[[int], None]) -> Table:
    """Open a new file. From the inbox or a source, a header that the first release loaded is read as it was then."""
    precedent = Precedent(header_is_old=HeaderHistory(tx, submission)) if submission.sender else Precedent()
    return Table(submission.feed, submission.document.data, submission.layout, findings, progress, precedent)


def layout_to_keep(submission: Submission, table: Table | None) -> str:
    """Give the JSON that is stored with an import, from which `reopen_table` reads it the same way."""
    layout = submission.layout.model_dump(mode="json", include=set(Layout.model_fields), exclude_defaults=True)
    history = table.objections.precedent.header_is_old if table else None
    return json.dumps(layout | {MARK: history.answer if isinstance(history, HeaderHistory) else {}})


def reopen_table(tx: Transaction, stored: Import, findings: Findings) -> Table:
    """Open an import's original bytes, so that they give the rows that they gave then."""
    data, layout = blobs.fetch_whole(tx, stored.chunks), json.loads(stored.layout)
    answer = layout.pop(MARK, None)
    is_old = answer is None or answer.get("is_old", False)
    precedent = Precedent(is_stored=True, by_first_release=answer is None, header_is_old=lambda: is_old)
    return Table(FEEDS[stored.feed], data, Layout.model_validate(layout), findings, precedent=precedent)
