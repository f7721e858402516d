"""Where feeds come from and where reports go."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from gasday.errors import nearest
from gasday.settings.layout import FEEDS, Layout
from gasday.settings.peers import Peer

REPORT_COLUMNS = ("gas_day", "revision", "esco", "account", "dti_contract", "reported_csc_dt", "change_dt", "basis")


def known_feed(feed: str) -> str:
    if feed not in FEEDS:
        raise ValueError(f"there is no feed {feed!r}{nearest(feed, FEEDS) or '; the feeds are ' + ', '.join(FEEDS)}")
    return feed


class Source(Peer, Layout):
    feed: str
    pattern: str = "*"
    quiet_seconds: float = Field(default=3, ge=0, le=600)
    next_field: str | None = None

    _feed = field_validator("feed")(known_feed)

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


class Destination(Peer):
    esco: str | None = None
    columns: dict[str, str] = Field(default_factory=lambda: {name: name for name in REPORT_COLUMNS}, min_length=1)
    spreadsheet: bool | None = None
    to: list[str] = Field(default_factory=list)
    sender: str = ""
    starttls: bool = True

    @field_validator("columns", mode="before")
    @classmethod
    def _list_keeps_names(cls, columns: object) -> object:
        return {name: name for name in map(str, columns)} if isinstance(columns, list) else columns

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name in self.columns.keys() - REPORT_COLUMNS:
            raise ValueError(f"the report has no column {name!r}{nearest(name, REPORT_COLUMNS)}")
        if len(set(self.columns.values())) < len(self.columns):
            raise ValueError("two columns have the same heading")
        if self.kind == "mail" and not (self.to and self.sender):
            raise ValueError("mail needs `to` and `sender`")
        return self
