"""What a review of the site can find."""

from collections.abc import Collection
from dataclasses import dataclass

from gasday.alerts.kinds import MAIL, Kind


@dataclass(frozen=True)
class Topic:
    """What one alert is about, such as one gas day's report or one source."""

    kind: Kind
    subject: str

    @property
    def key(self) -> str:
        return f"{self.kind.name}:{self.subject}"


@dataclass(frozen=True)
class Cause(Topic):
    """A cause for alarm, which raises its alert and keeps it standing.

    `covers` names each thing that is wrong. An alert is told again when it comes to cover more, so that it cannot
    hide a later failure. `can_wait` makes a mail of what is usually a page.
    """

    message: str
    covers: Collection[str] = ()
    can_wait: bool = False

    @property
    def severity(self) -> str:
        return MAIL if self.can_wait else self.kind.severity


@dataclass(frozen=True)
class Incident(Cause):
    """Something that has happened and is over. It is told once, and has no end to tell."""


@dataclass(frozen=True)
class NotOver(Topic):
    """Keeps an alert from clearing, without raising it or reminding anyone of it."""
