"""What there is to tell of an alert, and the words in which it is told."""

import json
import re
from datetime import datetime, timedelta
from typing import NamedTuple

from gasday.alerts.cause import Cause, Incident
from gasday.alerts.kinds import KINDS, MAIL, PAGE
from gasday.logs import log, scrub
from gasday.store.tables.watch import Alert
from gasday.wording import eastern

RAISED, REMINDER, CLEARED, CAME_AND_WENT = "raised", "reminder", "cleared", "came_and_went"
_A_DAY = re.compile(r"\d{4}-\d\d-\d\d")


class Notice(NamedTuple):
    """One message to people."""

    title: str
    body: str
    severity: str
    is_good: bool = False


def raised(cause: Cause, now: datetime) -> Alert:
    return Alert(
        cause=cause.key,
        kind=cause.kind.name,
        severity=cause.severity,
        message=scrub(cause.message),
        covers=json.dumps(sorted(cause.covers)),
        raised_at=now,
        cleared_at=now if isinstance(cause, Incident) else None,
        news=RAISED,
        told=False,
        heard_by=None,
        heard_at=None,
    )


def renew(alert: Alert, cause: Cause, now: datetime, remind_after: timedelta) -> bool:
    """Give an alert news if its cause has grown or a reminder is due, and say whether it has changed."""
    if alert.severity is None:
        # The first release kept neither, and what it told is not told again.
        alert.severity, alert.covers = cause.severity, json.dumps(sorted(cause.covers))
        return True
    covered = set(json.loads(alert.covers or "[]"))
    is_urgent = cause.severity == PAGE
    if not covered.issuperset(cause.covers) or (is_urgent and alert.severity != PAGE):
        alert.covers = json.dumps(sorted(covered.union(cause.covers)))
        _announce(alert, RAISED)
    elif is_urgent and not alert.cleared_at and _reminder_is_due(alert, now, remind_after):
        _announce(alert, REMINDER)
    else:
        return False
    alert.message = scrub(cause.message)
    alert.severity = PAGE if is_urgent else alert.severity
    return True


def _reminder_is_due(alert: Alert, now: datetime, remind_after: timedelta) -> bool:
    last_news_was_heard = alert.told or alert.heard_by is not None
    if not (remind_after and last_news_was_heard and alert.heard_at):
        return False
    return abs(now - alert.heard_at) >= remind_after


def end(alert: Alert, now: datetime) -> None:
    """Clear an alert. One that nobody has heard of is told whole, and not as an end with no start."""
    alert.cleared_at = now
    _announce(alert, CLEARED if alert.heard_at else CAME_AND_WENT)


def _announce(alert: Alert, news: str) -> None:
    alert.news, alert.told, alert.heard_by = news, False, None


def _ending(alert: Alert) -> str:
    return KINDS[alert.kind].when_cleared.format(subject=alert.subject)


def notice(alert: Alert) -> Notice:
    name, severity = f"{alert.kind} {alert.subject}", alert.severity or MAIL
    since, runbook = eastern(alert.raised_at), f"Severity: {severity}. Runbook: {alert.kind}."
    if alert.news == CLEARED:
        body = f"This has cleared: {_ending(alert)}. It was raised at {since}."
        return Notice(f"gasday: cleared: {name}", body, severity, is_good=True)
    if alert.news == REMINDER:
        return Notice(f"gasday: reminder: {name}", f"{alert.message}\nIt has stood since {since}.\n{runbook}", severity)
    if alert.news == CAME_AND_WENT:
        body = f"At {since}: {alert.message}\nThis has since cleared: {_ending(alert)}.\n{runbook}"
        return Notice(f"gasday: {name}", body, severity)
    return Notice(f"gasday: {name}", f"{alert.message}\n{runbook}", severity)


def log_news(alert: Alert) -> None:
    gas_day = alert.subject if _A_DAY.fullmatch(alert.subject) else None
    said = log.bind(kind=alert.kind, severity=alert.severity, gas_day=gas_day)
    if alert.news in (CLEARED, CAME_AND_WENT):
        said.info("alert.cleared", message=_ending(alert))
    else:
        said.error("alert.reminded" if alert.news == REMINDER else "alert.raised", message=alert.message)
