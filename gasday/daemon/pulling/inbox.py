"""Keeping the inbox: a file leaves it once its import is committed."""

from contextlib import suppress
from pathlib import Path

from gasday.daemon.pulling.polling import Poll
from gasday.daemon.pulling.watched import WatchedSource
from gasday.feeds.sources import folder
from gasday.feeds.sources.arrival import WHOLE_SOURCE
from gasday.logs import log
from gasday.net.calls import PeerError
from gasday.site import Site
from gasday.store import bookkeeping, journal


def _path(site: Site, watched: WatchedSource) -> Path:
    return site.settings.inbox.path / watched.source.feed


def put_away(site: Site, watched: WatchedSource, item: str, stamp: str, refusal: str | None) -> bool:
    """Move an imported file to `done/` or `refused/`, and say whether that worked.

    Until the file has gone it is remembered, so that it is not imported twice.
    """
    try:
        folder.put_away(_path(site, watched), item, stamp, site.clock(), refusal)
        folder.prune(_path(site, watched), site.settings.inbox.keep_days)
    except (OSError, PeerError) as error:
        log.warning("inbox.stuck", source=watched.name, file=item, message=f"it cannot be put away: {error}")
        return False
    with site.database.write() as tx:
        bookkeeping.forget(tx, watched.name, item)
    return True


def tidy(site: Site, poll: Poll) -> None:
    """Make the folder if it has gone, and put away files that were imported just before a crash."""
    if WHOLE_SOURCE in poll.result.failures:
        with suppress(OSError):
            _path(site, poll.watched).mkdir(parents=True)
            poll.result.failures.clear()
        return
    for item, fingerprint in poll.seen.items():
        stamp, sha256 = fingerprint.split(" ")
        with site.database.read() as tx:
            faults = journal.faults_of(tx, poll.watched.source.feed, sha256)
        refusal = "It is over the size limit." if faults is None else "\n".join(faults)
        put_away(site, poll.watched, item, stamp, refusal or None)
