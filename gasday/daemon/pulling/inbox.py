"""Keeping the inbox: a file leaves it once its import is committed."""

from contextlib import suppress
from pathlib import Path

from gasday.daemon.pulling.schedule import Poll
from gasday.feeds.sources import folder
from gasday.feeds.sources.arrival import PollResult
from gasday.logs import log
from gasday.net.calls import PeerError
from gasday.site import Site
from gasday.store import bookkeeping, journal


def _path(site: Site, poll: Poll) -> Path:
    return site.settings.inbox.path / poll.source.feed


def put_away(site: Site, poll: Poll, item: str, stamp: str, reason: str | None) -> bool:
    """Until the file has gone it is remembered, so that it is not imported twice."""
    try:
        folder.put_away(_path(site, poll), item, stamp, site.clock(), reason)
        folder.prune(_path(site, poll), site.settings.inbox.keep_days)
    except (OSError, PeerError) as error:
        log.warning("inbox.stuck", source=poll.name, file=item, message=f"it cannot be put away: {error}")
        return False
    with site.database.write() as tx:
        bookkeeping.forget_pull(tx, poll.name, item)
    return True


def tidy(site: Site, poll: Poll, polled: PollResult, left_behind: dict[str, str]) -> None:
    """Make the folder if it has gone, and put away files that were imported just before a crash."""
    if "" in polled.failures:
        with suppress(OSError):
            _path(site, poll).mkdir(parents=True)
            polled.failures.clear()
        return
    for item, fingerprint in left_behind.items():
        stamp, sha256 = fingerprint.split(" ")
        with site.database.read() as tx:
            faults = journal.faults_of(tx, poll.source.feed, sha256)
        put_away(site, poll, item, stamp, "It is over the size limit." if faults is None else "\n".join(faults))
