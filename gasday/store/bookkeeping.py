"""What the daemon remembers across restarts: pulls, alerts and signs of life."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from sqlmodel import col, select, text

from gasday.store.tables.outbox import Alert, Pulse, SourceHealth
from gasday.store.transaction import Transaction


def remembered(tx: Transaction, source: str) -> dict[str, str]:
    """Give the fingerprint of each item that a source has given. Every tick asks this of every source.

    Other work keeps what it has done here too, under a name such as `usage/NAME`.
    """
    return dict(tx.rows("SELECT item, fingerprint FROM pulls WHERE source = ?", source))


def remember(tx: Transaction, source: str, item: str, fingerprint: str) -> None:
    forget(tx, source, item)
    tx.insert("pulls", ("source", "item", "fingerprint"), [(source, item, fingerprint)])


def forget(tx: Transaction, source: str, item: str) -> None:
    tx.rows("DELETE FROM pulls WHERE source = ? AND item = ? RETURNING item", source, item)


def days_at_a_new_version(tx: Transaction, source: str) -> list[date]:
    """Give the settled days whose version is not the fingerprint that is noted for them under that source."""
    tx.flush()
    item = "date(gas_day + 1721424.5)" if tx.is_sqlite else "to_char(DATE '0001-01-01' + (gas_day - 1), 'YYYY-MM-DD')"
    noted = f"SELECT 1 FROM pulls WHERE source = ? AND item = {item} AND fingerprint = CAST(version AS TEXT)"
    return [date.fromordinal(day) for (day,) in tx.rows(f"SELECT gas_day FROM days WHERE NOT EXISTS ({noted})", source)]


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
