"""What the daemon has sent, pulled and told."""

from datetime import date, datetime

from sqlalchemy import Index

from gasday.store.tables.columns import BYTES, DAY, FLAG, INT, MOMENT, TEXT, Table, key, optional, required


class Delivery(Table, table=True):
    """One destination's copy of a revision. Its key and bytes never change."""

    __tablename__ = "deliveries"
    __table_args__ = (Index("deliveries_by_confirmation", "confirmed_at"), Index("deliveries_by_day", "gas_day"))
    destination: str = key(TEXT)
    gas_day: date = key(DAY)
    revision: int = key(INT)
    key: str = required(TEXT)
    body: bytes = required(BYTES)
    attempts: int = required(INT)
    failed_at: datetime | None = optional(MOMENT)
    retry_at: datetime | None = optional(MOMENT)
    error: str | None = optional(TEXT)
    confirmed_at: datetime | None = optional(MOMENT)
    receipt: str | None = optional(TEXT)


class Pull(Table, table=True):
    """What a source last gave for a file name or a gas day."""

    __tablename__ = "pulls"
    source: str = key(TEXT)
    item: str = key(TEXT)
    fingerprint: str = required(TEXT)


class Alert(Table, table=True):
    """`told` is whether people have heard of its present state."""

    __tablename__ = "alerts"
    cause: str = key(TEXT)
    kind: str = required(TEXT)
    message: str = required(TEXT)
    raised_at: datetime = required(MOMENT)
    cleared_at: datetime | None = optional(MOMENT)
    told: bool = required(FLAG)


class Pulse(Table, table=True):
    """The daemon's last sign of life, and the last report announced to the heartbeat URL."""

    __tablename__ = "pulses"
    name: str = key(TEXT)
    at: datetime = required(MOMENT)
    detail: str = required(TEXT)
