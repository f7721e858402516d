"""Where reports go."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from gasday.errors import nearest
from gasday.settings.peers import Peer
from gasday.tariff.report import REPORT_COLUMNS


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
