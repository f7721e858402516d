"""What the daemon remembers across restarts: pulls, alerts and signs of life."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import col, select, text

from gasday.store.tables.outbox import Alert, Pull, Pulse
from gasday.store.transaction import Transaction


def pulled(tx: Transaction, source: str) -> dict[str, str]:
    """Each item's fingerprint."""
    return dict(tx.rows("SELECT item, fingerprint FROM pulls WHERE source = ?", source))


def note_pull(tx: Transaction, source: str, item: str, fingerprint: str) -> None:
    tx.session.merge(Pull(source=source, item=item, fingerprint=fingerprint))


def forget_pull(tx: Transaction, source: str, item: str) -> None:
    if pull := tx.session.get(Pull, (source, item)):
        tx.session.delete(pull)


def live_alerts(tx: Transaction) -> Sequence[Alert]:
    """Those that stand, or whose end has not been told."""
    if not tx.has("alerts", which := "cleared_at IS NULL OR NOT told"):
        return []
    query = select(Alert).where(text(which))
    return tx.session.exec(query.order_by(col(Alert.raised_at), col(Alert.cause))).all()


def has_alert(tx: Transaction, cause: str) -> bool:
    return bool(tx.value("SELECT 1 FROM alerts WHERE cause = ?", cause))


def save_alert(tx: Transaction, alert: Alert) -> None:
    tx.session.merge(alert)


def pulse(tx: Transaction, name: str) -> Pulse | None:
    return tx.session.get(Pulse, name)


def note_pulse(tx: Transaction, name: str, at: datetime, detail: str) -> None:
    tx.session.merge(Pulse(name=name, at=at, detail=detail))
