"""Telling people through apprise, and an outside monitor through its heartbeat URL."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from gasday.daemon.site import Site
from gasday.errors import GasdayError
from gasday.logs import hide, log, scrub
from gasday.net.calls import Deadline, PeerError, within
from gasday.reports.today import confirmed_at, live_deliveries
from gasday.settings.base import reveal
from gasday.store import bookkeeping

if TYPE_CHECKING:
    from apprise import Apprise

_HEARTBEAT = "heartbeat"


class Notifier:
    """Remembers who has had which message, so that one dead channel does not make the others repeat."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._had: dict[tuple[str, str], set[int]] = {}
        self._failures: dict[int, tuple[int, datetime]] = {}

    def tell(self, title: str, body: str, is_good: bool, time_left: Deadline) -> bool:
        """Whether every channel has now had it."""
        urls = self._site.settings.alerts.urls
        had = self._had.setdefault((title, body), set())
        for number in set(range(len(urls))) - had:
            if time_left.left and not self._rests(number) and self._send(number, title, body, is_good, time_left):
                had.add(number)
        if len(had) < len(urls):
            return False
        del self._had[title, body]
        return True

    def _rests(self, number: int) -> bool:
        count, at = self._failures.get(number, (0, None))
        return at is not None and abs(self._site.clock() - at) < self._site.backoff(count)

    def _send(self, number: int, title: str, body: str, is_good: bool, time_left: Deadline) -> bool:
        from apprise import NotifyFormat, NotifyType

        sort, seconds = (
            NotifyType.SUCCESS if is_good else NotifyType.FAILURE,
            self._site.settings.alerts.timeout_seconds,
        )
        try:
            to = channel(self._site, number)
            # Saying that the body is text makes apprise escape it for channels that take HTML.
            if not within(min(seconds, time_left.left), lambda: to.notify(scrub(body), title, sort, NotifyFormat.TEXT)):
                raise PeerError("it did not take the message")
        except GasdayError as error:
            self._failures[number] = self._failures.get(number, (0, None))[0] + 1, self._site.clock()
            log.error("alert.undelivered", channel=number + 1, message=error)
            return False
        self._failures.pop(number, None)
        return True


def channel(site: Site, number: int) -> "Apprise":
    from apprise import Apprise

    url, found = reveal(site.settings.alerts.urls[number]), Apprise()
    hide(url)
    if not found.add(url):
        raise GasdayError(f"apprise does not understand URL {number + 1} of alerts.urls")
    return found


def send_heartbeat(site: Site, today: date, time_left: Deadline) -> None:
    """Once for each revision of today's report that every destination has confirmed."""
    alerts = site.settings.alerts
    if alerts.heartbeat_url is None:
        return
    with site.database.read() as tx:
        copies = live_deliveries(tx, site.settings, today, today).get(today, [])
        last = bookkeeping.pulse(tx, _HEARTBEAT)
    latest = [copy for copy in copies if copy.revision == copies[-1].revision]
    if not confirmed_at(latest) or (last and last.detail == f"{today} {latest[0].revision}"):
        return
    from gasday.net import http

    try:
        http.ping(alerts.heartbeat_url, seconds=min(alerts.timeout_seconds, time_left.left))
    except PeerError as error:
        log.warning("heartbeat.failed", gas_day=today, message=error)
        return
    with site.database.write() as tx:
        bookkeeping.note_pulse(tx, _HEARTBEAT, site.clock(), f"{today} {latest[0].revision}")
    log.info("heartbeat.sent", gas_day=today, revision=latest[0].revision)
