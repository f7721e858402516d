"""Telling people through apprise."""

from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

from gasday.errors import GasdayError
from gasday.logs import hide, log, scrub
from gasday.net.calls import Deadline, PeerError, faults_as_failures, within
from gasday.settings.base import reveal
from gasday.site import Site
from gasday.threads import side_by_side

if TYPE_CHECKING:
    from apprise import Apprise

_SHORTEST_CALL = 2


class Notifier:
    """Each channel backs off by itself, so that a dead one does not hold the others up."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._failures: dict[int, tuple[int, datetime]] = {}

    def tell(self, title: str, body: str, is_good: bool, time_left: Deadline, had: set[int]) -> bool:
        """Whether every channel has now had it. `had` are the channels that need not be told, and is added to."""
        channels = set(range(len(self._site.settings.alerts.urls)))
        ready = [number for number in channels - had if not self._rests(number)]

        def send(number: int) -> None:
            if self._send(number, title, body, is_good, time_left):
                had.add(number)

        # A call that is cut short may still arrive, and would then be repeated.
        if ready and time_left.left >= _SHORTEST_CALL:
            side_by_side(self._site, [partial(send, number) for number in ready], time_left, until_stop=False)
        return channels <= had

    def _rests(self, number: int) -> bool:
        count, at = self._failures.get(number, (0, None))
        return at is not None and abs(self._site.clock() - at) < self._site.backoff(count)

    def _send(self, number: int, title: str, body: str, is_good: bool, time_left: Deadline) -> bool:
        from apprise import NotifyFormat, NotifyType

        sort = NotifyType.SUCCESS if is_good else NotifyType.FAILURE
        seconds = self._site.settings.alerts.timeout_seconds
        try:
            with faults_as_failures("alert.crashed"):
                # Saying that the body is text makes apprise escape it for channels that take HTML.
                notify = partial(channel(self._site, number).notify, scrub(body), title, sort, NotifyFormat.TEXT)
                if not within(min(seconds, time_left.left), notify):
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
