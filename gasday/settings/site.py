"""A site's settings."""

import re
from datetime import date, time
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from gasday.settings.base import Secret, SecretUrl, Section, SitePath, site_folder
from gasday.settings.database import Database
from gasday.settings.destinations import Destination
from gasday.settings.doubt import Doubt
from gasday.settings.layout import Layout
from gasday.settings.sources import Source
from gasday.tariff.calendar import REPORT_DUE


def _plain_name(name: str) -> str:
    # Not pydantic's `pattern`, whose engine takes 20 ms of every start to compile this.
    if not re.fullmatch(r"[\w.-]{1,64}", name):
        raise ValueError("a name is up to 64 letters, digits, dots, dashes and underscores")
    return name


def _table() -> Any:
    """Declare a table that may be left out. It is checked as an empty one, so no section builds its own validator."""
    return Field(default={}, validate_default=True)


Name = Annotated[str, AfterValidator(_plain_name)]


class Inbox(Section):
    path: SitePath = Field(default=Path("inbox"), validate_default=True)
    quiet_seconds: float = Field(default=3, ge=0, le=600)
    stall_seconds: float = Field(default=120, ge=0, le=3600)
    keep_days: int = Field(default=14, ge=0)


class Schedule(Section):
    tick_seconds: float = Field(default=30, ge=0.05, le=600)
    cutoff: time = time(16)
    recent_days: int = Field(default=5, ge=1, le=180)
    forecast_time: time = time(11)

    @field_validator("cutoff")
    @classmethod
    def _before_the_deadline(cls, cutoff: time) -> time:
        if cutoff.tzinfo or not time(10) <= cutoff < REPORT_DUE:
            raise ValueError("it must be an Eastern time from 10:00, when the gas day closes, and before 17:00")
        return cutoff

    @field_validator("forecast_time")
    @classmethod
    def _before_nominations_are_due(cls, forecast_time: time) -> time:
        if forecast_time.tzinfo or forecast_time >= time(14):
            raise ValueError("it must be an Eastern time before 14:00, when timely nominations are due")
        return forecast_time


class Alerts(Section):
    """Every alert goes to `urls`, and those that are pages go to `page_urls` too."""

    urls: list[Secret] = Field(default=[])
    page_urls: list[Secret] = Field(default=[])
    remind_minutes: float = Field(default=30, ge=0, le=1440)
    heartbeat_url: SecretUrl | None = None
    timeout_seconds: float = Field(default=15, gt=0, le=120)

    @property
    def all_urls(self) -> list[Secret]:
        return [*self.urls, *self.page_urls]


class Logbook(Section):
    path: SitePath = Field(default=Path("logbook"), validate_default=True)


class Health(Section):
    enabled: bool = True
    host: str = "127.0.0.1"
    port: int = Field(default=9477, ge=0, le=65535)


class MonthEnd(Section):
    business_day: int = Field(default=5, ge=0, le=20)
    issuer: str = Field(default="Rochester Gas and Electric", min_length=1)
    path: SitePath = Field(default=Path("outbox/billing"), validate_default=True)


class Log(Section):
    level: Literal["debug", "info", "warning", "error"] = "info"
    format: Literal["auto", "json", "text"] = "auto"


class Settings(Section):
    """The whole of the configuration."""

    first_day: date = Field(ge=date(1990, 1, 1), le=date(2200, 1, 1))
    database: Database = _table()
    inbox: Inbox = _table()
    schedule: Schedule = _table()
    feeds: dict[str, Layout] = Field(default={})
    sources: dict[Name, Source] = Field(default={})
    destinations: dict[Name, Destination] = Field(default={})
    logbook: Logbook = _table()
    alerts: Alerts = _table()
    health: Health = _table()
    month_end: MonthEnd = _table()
    doubt: Doubt = _table()
    log: Log = _table()
    _folder: Path

    def model_post_init(self, context: object) -> None:
        self._folder = site_folder.get()

    @property
    def folder(self) -> Path:
        return self._folder

    def layout(self, feed: str, nearer: Layout | None = None) -> Layout:
        """Give the feed's layout, under that of a source or a command."""
        layout = self.feeds.get(feed) or Layout()
        return layout.under(nearer) if nearer else layout
