"""What the daemon has sent, pulled and told."""

from datetime import date, datetime

from sqlalchemy import Index

from gasday.store.tables.columns import BYTES, DAY, FLAG, INT, MOMENT, TEXT, Table, key, optional, required

WAITING, REJECTED, CONFIRMED, SUPERSEDED, WAIVED = "waiting", "rejected", "confirmed", "superseded", "waived"


class Delivery(Table, table=True):
    """One destination's copy of a revision. Its key, file name and bytes never change.

    It is tried until it is confirmed or dropped. `copy_number` is 1, and one more each time that it is resent.
    """

    __tablename__ = "deliveries"
    __table_args__ = (
        Index("deliveries_by_outcome", "confirmed_at", "dropped_at"),
        Index("deliveries_by_day", "gas_day"),
    )
    destination: str = key(TEXT)
    content: str = key(TEXT)
    gas_day: date = key(DAY)
    revision: int = key(INT)
    copy_number: int = key(INT)
    key: str = required(TEXT)
    filename: str = required(TEXT)
    body: bytes = required(BYTES)
    attempts: int = required(INT)
    failed_at: datetime | None = optional(MOMENT)
    retry_at: datetime | None = optional(MOMENT)
    error: str | None = optional(TEXT)
    rejection: str | None = optional(TEXT)
    """The receiver's words, if it has refused these very bytes."""
    confirmed_at: datetime | None = optional(MOMENT)
    receipt: str | None = optional(TEXT)
    dropped_at: datetime | None = optional(MOMENT)
    dropped_as: str | None = optional(TEXT)
    """`SUPERSEDED` or `WAIVED`."""
    operator: str | None = optional(TEXT)
    """Who resent or waived it."""
    reason: str | None = optional(TEXT)

    @property
    def is_open(self) -> bool:
        return self.confirmed_at is None and self.dropped_at is None

    @property
    def state(self) -> str:
        if self.confirmed_at:
            return CONFIRMED
        return self.dropped_as or (REJECTED if self.rejection else WAITING)

    @property
    def done_at(self) -> datetime | None:
        """When it was confirmed, or else waived."""
        return self.dropped_at if self.state == WAIVED else self.confirmed_at


class Pull(Table, table=True):
    """What a source last gave for a file name or a gas day."""

    __tablename__ = "pulls"
    source: str = key(TEXT)
    item: str = key(TEXT)
    fingerprint: str = required(TEXT)


class SourceHealth(Table, table=True):
    """Whether a source works, and since when. One that works has no `error`."""

    __tablename__ = "source_health"
    source: str = key(TEXT)
    since: datetime = required(MOMENT)
    error: str | None = optional(TEXT)


class Alert(Table, table=True):
    """The latest alert of one cause, and how far its latest news has been told."""

    __tablename__ = "alerts"
    cause: str = key(TEXT)
    """Its kind and its subject, with a colon between them."""
    kind: str = required(TEXT)
    severity: str | None = optional(TEXT)
    """The highest that it has had. An alert of the first release has none until it is next reviewed."""
    message: str = required(TEXT)
    covers: str | None = optional(TEXT)
    """What it has spoken of, as a JSON list."""
    raised_at: datetime = required(MOMENT)
    cleared_at: datetime | None = optional(MOMENT)
    news: str | None = optional(TEXT)
    told: bool = required(FLAG)
    """Whether every channel has had the news."""
    heard_by: str | None = optional(TEXT)
    """Until then, the numbers of the channels that have had it."""
    heard_at: datetime | None = optional(MOMENT)
    """When people last heard anything of it."""

    @property
    def subject(self) -> str:
        return self.cause.removeprefix(f"{self.kind}:")


class Pulse(Table, table=True):
    """The daemon's last sign of life, and the last report announced to the heartbeat URL."""

    __tablename__ = "pulses"
    name: str = key(TEXT)
    at: datetime = required(MOMENT)
    detail: str = required(TEXT)
