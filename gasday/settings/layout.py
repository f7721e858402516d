"""How a feed's files are laid out, where that cannot be told from the files."""

import codecs
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from gasday.settings.base import Section


class Layout(Section):
    map: dict[str, str] = Field(default_factory=dict)
    set: dict[str, str] = Field(default_factory=dict)
    zone: str = "America/New_York"
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["mdy", "dmy"] | None = None
    sheet: str | None = None
    records: str | None = None
    complete: bool = False

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{zone!r} is not a time zone, such as America/New_York, UTC or Etc/GMT+5") from None
        return zone

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, UnicodeError):
            raise ValueError(f"{encoding!r} is not an encoding, such as utf-8 or cp1252") from None
        return encoding and codecs.lookup(encoding).name

    def under(self, nearer: "Layout") -> Self:
        """This layout, with whatever `nearer` states taking over."""
        stated = {name: getattr(nearer, name) for name in nearer.model_fields_set & Layout.model_fields.keys()}
        taken = nearer.map.keys() | nearer.set.keys()
        for name in ("map", "set"):
            kept = {field: value for field, value in getattr(self, name).items() if field not in taken}
            stated[name] = kept | getattr(nearer, name)
        return self.model_copy(update=stated)
