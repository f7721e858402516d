"""Where feeds come from."""

from typing import Self

from pydantic import Field, model_validator

from gasday.settings.layout import Layout
from gasday.settings.peers import Peer


class Source(Peer, Layout):
    """A folder or server that one feed is pulled from."""

    feed: str
    pattern: str = "*"
    quiet_seconds: float = Field(default=3, ge=0, le=600)
    stall_seconds: float = Field(default=120, ge=0, le=3600)
    ready_suffix: str | None = Field(default=None, min_length=1)
    next_field: str | None = None
    cursor_parameter: str | None = Field(default=None, min_length=1)
    offset_parameter: str | None = Field(default=None, min_length=1)

    @property
    def by_day(self) -> bool:
        """Whether it is asked for each gas day by itself."""
        return self.url is not None and "{gas_day}" in self.url.get_secret_value()

    @model_validator(mode="after")
    def _can_be_polled(self) -> Self:
        if not (self.transport.open_folder or self.transport.fetch):
            raise ValueError(f"{self.kind} can be a destination, but not a source")
        if self.by_day and not self.transport.fetch:
            raise ValueError(f"{{gas_day}} does not apply to {self.kind}, whose files are listed and not asked for")
        if "rename" in self.model_fields_set:
            raise ValueError("`rename` applies to a destination only")
        return self

    @model_validator(mode="after")
    def _pages_in_one_way(self) -> Self:
        if self.cursor_parameter and not self.next_field:
            raise ValueError("`cursor_parameter` needs `next_field`, which says where a reply has the next cursor")
        if self.offset_parameter and self.next_field:
            raise ValueError("give either `offset_parameter` or `next_field`")
        return self
