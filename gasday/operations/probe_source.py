"""Trying a source, without importing anything."""

from datetime import timedelta

from gasday.errors import GasdayError
from gasday.feeds.catalog import FEEDS
from gasday.feeds.document import Document
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.sources.arrival import LATEST
from gasday.feeds.sources.files import offered
from gasday.feeds.sources.replies import fetch_document
from gasday.feeds.table import Table
from gasday.net import paging, shares, transports
from gasday.net.calls import Deadline, NotFoundError, PeerError, faults_as_failures, within
from gasday.settings.sources import Source
from gasday.site import Site
from gasday.tariff.calendar import last_closed

# A 404 may only mean that a day is not published yet, but not for a week on end.
_DAYS_TO_TRY = 7


def probe_source(site: Site, name: str, source: Source) -> str:
    """Say what the source offers, or raise a GasdayError that says why it cannot be used."""
    with faults_as_failures("source.crashed"):
        if source.transport.fetch:
            return _probe_replies(site, name, source)
        return within(source.timeout_seconds, lambda: _probe_files(source))


def _probe_files(source: Source) -> str:
    with transports.open_folder(source, source.timeout_seconds) as folder:
        return f"{len(list(offered(source, folder)))} files{shares.advice(source)}"


def _probe_replies(site: Site, name: str, source: Source) -> str:
    """Read the latest reply that the source has, as an import would."""
    days = [str(last_closed(site.clock()) - timedelta(back)) for back in range(_DAYS_TO_TRY)]
    deadline = Deadline(source.timeout_seconds)
    for item in days if source.by_day else [LATEST]:
        try:
            document = fetch_document(name, source, item, deadline.left)
        except NotFoundError:
            continue
        if document is None:
            return f"it answers, with an empty reply for {item}"
        return f"{_count_rows(site, source, document)} rows for {item}{paging.advice(source, document.data)}"
    asked = f" for each of the last {_DAYS_TO_TRY} gas days" if source.by_day else ""
    raise PeerError(f"it answers 404 Not Found{asked}; see that `url` is right", transient=False)


def _count_rows(site: Site, source: Source, document: Document) -> int:
    """How many rows the document has. Its first fault, if it has any, is raised."""
    findings, rows = Findings(document.name), 0
    try:
        table = Table(FEEDS[source.feed], document.data, site.settings.layout(source.feed, source), findings)
        rows = sum(len(batch.lines) for batch in table.batches())
    except UnreadableError as error:
        findings.unreadable(error)
    if findings.faults:
        raise GasdayError(findings.faults[0].message)
    return rows
