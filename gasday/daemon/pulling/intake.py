"""Importing one arrival, unless its source has given it before."""

from datetime import date
from typing import NamedTuple

from gasday.daemon.pulling.watched import WatchedSource
from gasday.feeds.catalog import FEEDS
from gasday.feeds.findings import Findings
from gasday.feeds.sources.arrival import Arrival
from gasday.operations.importing import Receipt, import_file
from gasday.settlement.intake.claims import digest_of
from gasday.settlement.intake.intakes import intake_of
from gasday.settlement.intake.reading import reopen_table
from gasday.settlement.intake.submission import Submission
from gasday.site import Site
from gasday.store import bookkeeping, journal
from gasday.store.row_sets import Scope
from gasday.store.transaction import Transaction


class Taken(NamedTuple):
    """What became of an arrival. `refusal` gives the reasons, a line each, if any of it was not loaded."""

    receipt: Receipt | None
    refusal: str | None


def is_news(arrival: Arrival, last_fingerprint: str | None) -> bool:
    """Whether there is anything to import or to remember."""
    if last_fingerprint is None:
        return True
    # An empty reply says nothing, and must not make the last one look new when it comes again.
    is_empty = arrival.document is None and arrival.refusal is None
    is_same = f"{last_fingerprint} ".startswith(f"{arrival.fingerprint} ")
    return not (is_empty or is_same)


def take(site: Site, tx: Transaction, watched: WatchedSource, arrival: Arrival, last_fingerprint: str | None) -> Taken:
    """Import the arrival if its bytes are new, and remember that it came."""
    receipt = None
    if arrival.document and (watched.is_inbox or not arrival.repeats(last_fingerprint)):
        feed = watched.source.feed
        layout = site.settings.layout(feed, watched.source)
        submission = Submission(FEEDS[feed], arrival.document, layout, sender=watched.name)
        # A service may answer in new bytes each time. Its first reply is always kept.
        may_be_echo = watched.source.transport.fetch is not None and last_fingerprint is not None
        with tx.attempt() as take_back:
            receipt = import_file(site, tx, submission, lambda _: site.progress())
            is_unchanged = receipt.status == journal.LOADED and not receipt.changed
            if may_be_echo and is_unchanged and not _seconds_another(tx, watched.name, arrival.item, receipt):
                take_back()
                receipt = None
    has_counted = watched.is_inbox or (receipt is not None and receipt.changed > 0)
    fingerprint = arrival.fingerprint if has_counted else arrival.beside(last_fingerprint)
    bookkeeping.remember(tx, watched.name, arrival.item, fingerprint)
    return Taken(receipt, _refusal(receipt) if receipt else arrival.refusal)


def _seconds_another(tx: Transaction, sender: str, item: str, receipt: Receipt) -> bool:
    """Whether a reply that changed nothing may be the sender's first word on rows that someone else gave.

    It must then be kept, so that those rows stand if the other import is undone.
    """
    terms = journal.terms_of(tx, receipt.id)
    imports = journal.accepted(tx, receipt.feed, terms.first_day or date.min, terms.last_day or date.max)
    if all(each.sender == sender for each in imports):
        return False
    table = reopen_table(tx, journal.one_import(tx, receipt.id), Findings(""))
    said, memory = digest_of(intake_of(table.feed).stated(table, Scope())), f"rows last repeated by/{sender}"
    if bookkeeping.remembered(tx, memory).get(item) == said:
        return False
    bookkeeping.remember(tx, memory, item, said)
    return True


def _refusal(receipt: Receipt) -> str | None:
    if receipt.status == journal.LOADED:
        return None
    first, *others = (fault.message for fault in receipt.findings.all_faults())
    names_an_option = " --" in first
    if names_an_option:
        first += f" (in the configuration, as a setting of [feeds.{receipt.feed}] or of the source)"
    outcome = "No row was loaded." if receipt.status == journal.REFUSED else "The other rows were loaded."
    return "\n".join([first, *others, outcome])
