"""Where feeds come from."""

from typing import Self

from pydantic import Field, model_validator

from gasday.settings.layout import Layout
from gasday.settings.peers import Peer


class Source(Peer, Layout):
    feed: str
    pattern: str = "*"
    quiet_seconds: float = Field(default=3, ge=0, le=600)
    next_field: str | None = None

    @property
    def by_day(self) -> bool:
        return self.url is not None and "{gas_day}" in self.url.get_secret_value()

    @model_validator(mode="after")
    def _can_be_pulled(self) -> Self:
        if self.kind == "mail":
            raise ValueError("mail can be a destination, but not a source")
        if self.by_day and self.kind != "http":
            raise ValueError("{gas_day} applies to HTTP only")
        return self
