"""How a feed's files are laid out, where that cannot be told from the files."""

import codecs
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from gasday.settings.base import Section


class Layout(Section):
    map: dict[str, str] = Field(default={})
    set: dict[str, str] = Field(default={})
    zone: str = "America/New_York"
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["mdy", "dmy"] | None = None
    sheet: str | None = None
    records: str | None = None
    where: dict[str, list[str]] = Field(default={})
    ignore: list[str] = Field(default=[])
    sum: bool = False
    dated_at: Literal["start", "end"] | None = None
    complete: bool = False

    @field_validator("where", mode="before")
    @classmethod
    def _values_as_lists(cls, where: object) -> object:
        if not isinstance(where, dict):
            return where
        return {column: values if isinstance(values, list) else [values] for column, values in where.items()}

    @field_validator("ignore", mode="before")
    @classmethod
    def _columns_as_a_list(cls, columns: object) -> object:
        return [columns] if isinstance(columns, str) else columns

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        # Pipelines write CCT, for Central Clock Time.
        zone = "America/Chicago" if zone.upper() == "CCT" else zone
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
        """Give this layout, with whatever `nearer` states taking over."""
        stated = {name: getattr(nearer, name) for name in nearer.model_fields_set & Layout.model_fields.keys()}
        taken = nearer.map.keys() | nearer.set.keys()
        for name in ("map", "set"):
            kept = {field: value for field, value in getattr(self, name).items() if field not in taken}
            stated[name] = kept | getattr(nearer, name)
        stated["where"] = self.where | nearer.where
        stated["ignore"] = list(dict.fromkeys(self.ignore + nearer.ignore))
        return self.model_copy(update=stated)
