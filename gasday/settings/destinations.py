"""Where reports go."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gasday.errors import nearest
from gasday.settings.peers import Peer
from gasday.tariff.report import REPORT_COLUMNS

Content = Literal["report", "usage", "forecast"]
REPORT: Content = "report"
USAGE: Content = "usage"
FORECAST: Content = "forecast"
COLUMNS_OF: dict[Content, tuple[str, ...]] = {
    REPORT: REPORT_COLUMNS,
    USAGE: ("gas_day", "service_point", "account", "usage_dt", "basis"),
    FORECAST: ("gas_day", "esco", "account", "usage_dt", "low_dt", "high_dt", "hdd", "weather", "note"),
}
"""The format of each content, which receivers rely on."""


class Destination(Peer):
    """`columns` gives the heading of each column that is wanted. Without it, all go under their own names."""

    content: Content = REPORT
    esco: str | None = None
    from_day: date | None = None
    columns: dict[str, str] | None = Field(default=None, min_length=1)
    spreadsheet: bool | None = None
    to: list[str] = Field(default=[])
    sender: str = ""
    starttls: bool = True

    @property
    def headings(self) -> dict[str, str]:
        return self.columns or {name: name for name in COLUMNS_OF[self.content]}

    @property
    def has_deadline(self) -> bool:
        """Whether it takes the whole report. An ESCO's copy is a courtesy, which the deadline ignores."""
        return self.esco is None

    def takes(self, content: str, day: date) -> bool:
        return content == self.content and (self.from_day is None or day >= self.from_day)

    def follows_settling(self, day: date) -> bool:
        """Whether settling the day makes a copy for it. A forecast comes before its day, and never after."""
        return self.content != FORECAST and self.takes(self.content, day)

    @field_validator("columns", mode="before")
    @classmethod
    def _list_keeps_names(cls, columns: object) -> object:
        return {name: name for name in map(str, columns)} if isinstance(columns, list) else columns

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        known = COLUMNS_OF[self.content]
        if unknown := [name for name in self.headings if name not in known]:
            raise ValueError(f"the {self.content} has no column {unknown[0]!r}{nearest(unknown[0], known)}")
        if len(set(self.headings.values())) < len(self.headings):
            raise ValueError("two columns have the same heading")
        if self.content != REPORT and self.esco is None:
            raise ValueError(f"the {self.content} is one ESCO's, so it needs `esco`")
        if self.kind == "mail" and not (self.to and self.sender):
            raise ValueError("mail needs `to` and `sender`")
        return self
