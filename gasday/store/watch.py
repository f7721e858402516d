"""What people watch the daemon by: its alerts, its sources' health and its signs of life."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlmodel import col, select, text

from gasday.store.tables.watch import Alert, Pulse, SourceHealth
from gasday.store.transaction import Transaction


def source_health(tx: Transaction) -> dict[str, SourceHealth]:
    return {health.source: health for health in tx.session.exec(select(SourceHealth))}


def note_source_health(tx: Transaction, errors: Mapping[str, str | None], now: datetime) -> None:
    """Record each source's error, or None if it works. Its time moves only when it starts or stops failing."""
    for source, error in errors.items():
        last = tx.session.get(SourceHealth, source)
        is_as_before = last is not None and (last.error is None) == (error is None)
        tx.session.merge(SourceHealth(source=source, since=last.since if last and is_as_before else now, error=error))


def live_alerts(tx: Transaction) -> Sequence[Alert]:
    """Give the alerts that stand, or whose end has not been told."""
    if not tx.has("alerts", which := "cleared_at IS NULL OR NOT told"):
        return []
    query = select(Alert).where(text(which))
    return tx.session.exec(query.order_by(col(Alert.raised_at), col(Alert.cause))).all()


def last_alert(tx: Transaction, cause: str) -> Alert | None:
    return tx.session.get(Alert, cause)


def save_alert(tx: Transaction, alert: Alert) -> None:
    tx.session.merge(alert)


def pulse(tx: Transaction, name: str) -> Pulse | None:
    return tx.session.get(Pulse, name)


def note_pulse(tx: Transaction, name: str, at: datetime, detail: str) -> None:
    tx.session.merge(Pulse(name=name, at=at, detail=detail))
