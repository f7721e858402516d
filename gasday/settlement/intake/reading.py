"""Opening a file as a table, the first time and again from the ledger."""

from collections.abc import Callable

from gasday.feeds.catalog import FEEDS
from gasday.feeds.findings import Findings
from gasday.feeds.table import Table
from gasday.settings.layout import Layout
from gasday.settlement.intake.submission import Submission
from gasday.store import blobs
from gasday.store.tables.journal import Import
from gasday.store.transaction import Transaction


def open_table(tx: Transaction, submission: Submission, findings: Findings, progress: Callable[[int], None]) -> Table:
    """Open a new file."""
    return Table(submission.feed, submission.document.data, submission.layout, findings, progress)


def layout_to_keep(submission: Submission, table: Table | None) -> str:
    """Give the JSON that is stored with an import, from which `reopen_table` reads it the same way."""
    return submission.layout.model_dump_json(include=set(Layout.model_fields), exclude_defaults=True)


def reopen_table(tx: Transaction, stored: Import, findings: Findings) -> Table:
    """Open an import's original bytes, so that they give the rows that they gave then."""
    data = b"".join(blobs.fetch(tx, stored.chunks))
    return Table(FEEDS[stored.feed], data, Layout.model_validate_json(stored.layout), findings)
