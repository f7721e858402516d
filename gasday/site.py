"""An open site: its settings, its database and its clock."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from importlib.resources import files
from pathlib import Path
from threading import Event

from gasday.errors import GasdayError
from gasday.feeds.catalog import FEEDS
from gasday.feeds.layouts import check_layouts
from gasday.settings.destinations import Destination
from gasday.settings.load import FILE_NAME, load
from gasday.settings.site import Settings
from gasday.store import first_day, schema
from gasday.store.database import Database, Patience, StoreError
from gasday.store.logbook import Logbook
from gasday.tariff.calendar import after_close

Clock = Callable[[], datetime]
WARN_BEFORE_CUTOFF, WARN_BEFORE_DEADLINE = timedelta(hours=1), timedelta(minutes=30)
URGENT_BEFORE_CUTOFF = timedelta(minutes=10)
"""From then on, nothing may keep an unbuilt report waiting."""
_BACKOFF_TICKS = (1, 2, 4, 8, 10)


def wall_clock() -> datetime:
    return datetime.now(UTC)


@dataclass
class Site:
    """`progress` is called whenever work moves on, and `stopping` asks it to end at the next safe place."""

    settings: Settings
    database: Database
    clock: Clock = wall_clock
    actor: str = "daemon"
    progress: Callable[[], None] = lambda: None
    stopping: Event = field(default_factory=Event)
    is_prepared: bool = False

    @property
    def logbook(self) -> Logbook:
        return Logbook(self.settings.logbook.path)

    def wait_briefly_for_locks(self) -> None:
        """Give up on a locked database within a tick or two, so that the daemon can tell people of it."""
        tick = self.settings.schedule.tick_seconds
        self.database.patience = Patience(with_gasday=min(max(2 * tick, 20), 60), with_others=min(max(tick, 2), 10))

    def destinations_of(self, content: str) -> dict[str, Destination]:
        return {name: each for name, each in self.settings.destinations.items() if each.content == content}

    def cutoff(self, day: date) -> datetime:
        return after_close(day, self.settings.schedule.cutoff)

    def ticks(self, count: float) -> timedelta:
        return timedelta(seconds=count * self.settings.schedule.tick_seconds)

    def backoff(self, failures: int) -> timedelta:
        """Give the rest after that many failures in a row."""
        ticks = _BACKOFF_TICKS[min(failures, len(_BACKOFF_TICKS)) - 1]
        # Half a tick short, so that the tick it is meant for is not just missed.
        return self.ticks(ticks - 0.5)

    def prepare(self) -> None:
        """Migrate the database and check it against the settings, unless that is done."""
        if self.is_prepared:
            return
        schema.migrate(self.database, self.settings.database.backups, self.clock())
        first_day.adopt(self.database, self.settings.first_day, self.actor, self.clock())
        self.is_prepared = True


def load_settings(path: Path) -> Settings:
    return load(path, FEEDS)


def open_site(settings: Settings, clock: Clock = wall_clock, actor: str = "daemon", patient: bool = False) -> Site:
    """Open the site and prepare its database.

    With `patient`, a database that is down is left for the ticks, which tell people and try again.
    """
    check_layouts(settings)
    site = Site(settings, Database(settings.database.revealed_url(), settings.folder), clock, actor)
    if patient:
        site.wait_briefly_for_locks()
    try:
        site.prepare()
    except StoreError:
        if not patient:
            raise
    return site


def create_site(folder: Path, first_gas_day: date) -> Site:
    """Write a commented configuration in the folder, and make its database, inbox and outbox."""
    path = folder / FILE_NAME
    if path.exists():
        raise GasdayError(f"{folder} is a site already: it has a {FILE_NAME}")
    folder.mkdir(parents=True, exist_ok=True)
    template = (files("gasday.settings") / FILE_NAME).read_text(encoding="utf-8")
    path.write_text(re.sub(r"(?m)^first_day = .*", f"first_day = {first_gas_day}", template), encoding="utf-8")
    try:
        site = open_site(load_settings(path))
    except GasdayError:
        # So that the same command works once the cause is mended.
        path.unlink()
        raise
    for feed in FEEDS:
        (site.settings.inbox.path / feed).mkdir(parents=True, exist_ok=True)
    for destination in site.settings.destinations.values():
        if destination.path:
            destination.path.mkdir(parents=True, exist_ok=True)
    return site
