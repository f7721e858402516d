"""The days for which receivers hold a later revision than the ledger does, as after a restore."""

from datetime import date

from gasday.reports.copies import file_name
from gasday.settings.destinations import REPORT
from gasday.settings.site import Settings
from gasday.store import outbox
from gasday.store.logbook import REPORTS, Logbook
from gasday.store.transaction import Transaction
from gasday.wording import first_few


def forgotten_revisions(tx: Transaction, settings: Settings, seen: dict[date, int] | None = None) -> dict[date, int]:
    """Give each such day with the revision that went out. `seen` are revisions that were found at a destination."""
    sent = Logbook(settings.logbook.path).latest_revisions(REPORTS)
    for day, revision in (seen or {}).items():
        sent[day] = max(revision, sent.get(day, 0))
    built = outbox.latest_revisions(tx)
    return {
        day: revision
        for day, revision in sorted(sent.items())
        if day >= settings.first_day and revision > built.get(day, 0)
    }


def in_words(forgotten: dict[date, int]) -> str:
    listed = first_few([file_name(REPORT, day, revision) for day, revision in forgotten.items()])
    return (
        f"receivers have had {listed}, which this ledger never built. See 'After a restore' in docs/how-to/restore.md"
    )
