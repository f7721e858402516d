"""Telling an outside monitor, through its heartbeat URL, that the report has gone."""

from datetime import date

from gasday.logs import log
from gasday.net.calls import Deadline, PeerError
from gasday.reports.status.today import confirmed_at, live_deliveries
from gasday.site import Site
from gasday.store import bookkeeping

_HEARTBEAT = "heartbeat"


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
