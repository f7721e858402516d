"""What the daemon has sent."""

from datetime import date, datetime

from sqlalchemy import Index

from gasday.store.tables.columns import BYTES, DAY, INT, MOMENT, TEXT, Table, key, optional, required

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
