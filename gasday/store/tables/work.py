"""What is owed and what has been done about it."""

from datetime import date, datetime

from sqlalchemy import Index

from gasday.store.tables.columns import (
    BYTES,
    DAY,
    FLAG,
    INT,
    MOMENT,
    TEXT,
    Table,
    key,
    optional,
    required,
)


class DayState(Table, table=True):
    """A settled day, last found to match its inputs at entry `as_of`. `lacks` names feeds.

    It may be `owed` another look, or a change to it may be `waiting` for approval.
    """

    __tablename__ = "days"
    gas_day: date = key(DAY)
    version: int = required(INT)
    as_of: int = required(INT)
    owed: bool = required(FLAG)
    waiting: bool = required(FLAG)
    held: int = required(INT)
    pending: int = required(INT)
    estimated: int = required(INT)
    lacks: str = required(TEXT)


class ExceptionRow(Table, table=True):
    """Something for an operator to confirm. `key` tells it from others of its kind and day."""

    __tablename__ = "exceptions"
    __table_args__ = (Index("exceptions_by_day", "gas_day", "kind"),)
    id: int = key(INT)
    kind: str = required(TEXT)
    key: str = required(TEXT)
    gas_day: date | None = optional(DAY)
    account: str | None = optional(TEXT)
    service_point: str | None = optional(TEXT)
    import_id: int | None = optional(INT)
    message: str = required(TEXT)
    raised_at: datetime = required(MOMENT)
    cleared_at: datetime | None = optional(MOMENT)
    confirmation: int | None = optional(INT)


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
