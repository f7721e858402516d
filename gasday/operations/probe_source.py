"""Trying a source, without importing anything."""

from gasday.errors import GasdayError
from gasday.feeds.catalog import FEEDS
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.sources import folder as folder_source
from gasday.feeds.sources.arrival import PollResult
from gasday.feeds.sources.poll import LATEST, poll_source
from gasday.feeds.table import Table
from gasday.net.calls import Deadline, within
from gasday.settings.sources import Source
from gasday.site import Site
from gasday.tariff.calendar import last_closed


def probe_source(site: Site, name: str, source: Source) -> str:
    layout = site.settings.layout(source.feed, source)
    if path := source.path:
        return f"{len(within(source.timeout_seconds, lambda: folder_source.listing(path)))} files"
    if source.kind == "sftp":
        return _sftp(source)
    polled, item = PollResult(), str(last_closed(site.clock())) if source.by_day else LATEST
    poll_source(polled, name, source, {}, [item], Deadline(source.timeout_seconds + 1))
    for error in polled.failures.values():
        raise error
    if not polled.arrivals or (document := polled.arrivals[0].document) is None:
        return f"it answers, with no data for {item} (an empty reply or a 404)"
    findings = Findings(document.name)
    try:
        rows = sum(len(batch.lines) for batch in Table(FEEDS[source.feed], document.data, layout, findings).batches())
    except UnreadableError as error:
        findings.unreadable(error)
    for fault in findings.faults:
        raise GasdayError(fault.message)
    return f"{rows} rows for {item}"


def _sftp(peer: Source) -> str:
    from gasday.net import sftp

    return sftp.probe(peer, seconds=peer.timeout_seconds)
