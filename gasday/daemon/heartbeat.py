"""Telling an outside monitor, through its heartbeat URL, that the report has gone."""

from datetime import date

from gasday.logs import log
from gasday.net.calls import Deadline, PeerError
from gasday.reports import dti
from gasday.site import Site
from gasday.store import watch

_HEARTBEAT = "heartbeat"


def send_heartbeat(site: Site, today: date, time_left: Deadline) -> None:
    """Fetch the URL once for each revision of today's report that every destination with a deadline has had."""
    alerts = site.settings.alerts
    if alerts.heartbeat_url is None:
        return
    with site.database.read() as tx:
        copies = dti.due_copies(tx, site.settings.destinations, today, today).get(today, [])
        last = watch.pulse(tx, _HEARTBEAT)
    revision = max((copy.revision for copy in copies), default=None)
    announcement = f"{today} {revision}"
    has_gone = dti.last_to_be_done([copy for copy in copies if copy.revision == revision]) is not None
    if not has_gone or (last and last.detail == announcement):
        return
    from gasday.net import http

    try:
        http.ping(alerts.heartbeat_url, seconds=min(alerts.timeout_seconds, time_left.left))
    except PeerError as error:
        log.warning("heartbeat.failed", gas_day=today, message=error)
        return
    with site.database.write() as tx:
        watch.note_pulse(tx, _HEARTBEAT, site.clock(), announcement)
    log.info("heartbeat.sent", gas_day=today, revision=revision)
