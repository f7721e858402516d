"""What the daemon has pulled and told, and how it is doing."""

from datetime import datetime

from gasday.store.tables.columns import FLAG, MOMENT, TEXT, Table, key, optional, required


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
