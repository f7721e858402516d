"""Telling people through apprise. The channels are numbered from 0: `alerts.urls`, and then `alerts.page_urls`."""

import os
import ssl
from collections.abc import Collection
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from gasday.alerts.kinds import PAGE
from gasday.alerts.news import Notice
from gasday.errors import GasdayError
from gasday.logs import hide, log, scrub
from gasday.net.alert_clients import accept_plain_authorities, mail_port_hint
from gasday.net.calls import Deadline, PeerError, faults_as_failures, within
from gasday.settings.base import reveal
from gasday.site import Site
from gasday.threads import side_by_side

if TYPE_CHECKING:
    from apprise import Apprise

_SHORTEST_CALL_SECONDS = 2


class _Failing(NamedTuple):
    failures: int
    last_at: datetime


class Notifier:
    """Each channel backs off by itself, so that a dead one does not hold the others up."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._failing: dict[int, _Failing] = {}

    def channels_for(self, severity: str | None) -> set[int]:
        alerts = self._site.settings.alerts
        return set(range(len(alerts.all_urls if severity == PAGE else alerts.urls)))

    def tell(self, notice: Notice, time_left: Deadline, passing_over: Collection[int] = ()) -> set[int]:
        """Send a notice to the channels of its severity, and give those that took it."""
        wanted = self.channels_for(notice.severity).difference(passing_over)
        took: set[int] = set()

        def send(number: int) -> None:
            if self._send(number, notice, time_left):
                took.add(number)

        # A call that is cut short may still arrive, and would then be repeated.
        if time_left.left >= _SHORTEST_CALL_SECONDS:
            jobs = [partial(send, number) for number in wanted if not self._is_resting(number)]
            side_by_side(self._site, jobs, time_left, until_stop=False)
        return set(took)

    def _is_resting(self, number: int) -> bool:
        failing = self._failing.get(number)
        return failing is not None and abs(self._site.clock() - failing.last_at) < self._site.backoff(failing.failures)

    def _send(self, number: int, notice: Notice, time_left: Deadline) -> bool:
        from apprise import NotifyFormat, NotifyType

        sort = NotifyType.SUCCESS if notice.is_good else NotifyType.FAILURE
        seconds = min(self._site.settings.alerts.timeout_seconds, time_left.left)
        try:
            with faults_as_failures("alert.crashed"):
                ready = channel(self._site, number)
                # Saying that the body is text makes apprise escape it for channels that take HTML.
                if not within(
                    seconds, partial(ready.notify, scrub(notice.body), notice.title, sort, NotifyFormat.TEXT)
                ):
                    raise PeerError(f"it did not take the message{mail_port_hint(ready)}")
        except GasdayError as error:
            failures = self._failing[number].failures if number in self._failing else 0
            self._failing[number] = _Failing(failures + 1, self._site.clock())
            log.error("alert.undelivered", channel=number + 1, message=error)
            return False
        self._failing.pop(number, None)
        return True


def channel(site: Site, number: int) -> "Apprise":
    """Make one channel ready to send, with its secrets filled in."""
    from apprise import Apprise

    alerts = site.settings.alerts
    url, found = reveal(alerts.all_urls[number]), Apprise()
    hide(url)
    if not found.add(url):
        place = f"{number + 1} of alerts.urls"
        if number >= len(alerts.urls):
            place = f"{number + 1 - len(alerts.urls)} of alerts.page_urls"
        raise GasdayError(f"apprise does not understand URL {place}")
    _trust_the_system(found)
    accept_plain_authorities()
    return found


def _trust_the_system(channels: "Apprise") -> None:
    """Have HTTPS checked against the system's authorities. apprise's client would use a list of its own."""
    paths = ssl.get_default_verify_paths()
    authorities = paths.cafile or paths.capath
    if not authorities or os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE"):
        return
    for server in channels:
        if server.verify_certificate:
            # It is handed to requests as `verify`, which takes a path as well as a flag.
            server.verify_certificate = authorities  # type: ignore[assignment]
