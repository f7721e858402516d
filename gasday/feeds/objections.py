"""What happens when a file says something that its layout would overrule."""

from collections.abc import Callable, Iterable
from functools import cached_property
from shlex import quote
from typing import NamedTuple

from gasday.feeds.findings import Findings, UnreadableError

UNREAD_COLUMN = "unread_column"
_SHOWN = 8


class Objection(NamedTuple):
    """`cause` names the column, and the option that settles it."""

    column: str
    cause: str


class Precedent(NamedTuple):
    """What the ledger already knows of a file."""

    is_stored: bool = False
    """The file was loaded, and is being read again. Nothing is objected to."""
    by_first_release: bool = False
    """The first release loaded it, so every row is read as it was then."""
    header_is_old: Callable[[], bool] = lambda: False
    """Whether the first release took this header from the inbox or a source. It is asked only when it matters."""


NEW_FILE = Precedent()


class Objections:
    """Refuses a file for its objections. A header that keeps its old reading raises questions instead."""

    def __init__(self, feed: str, findings: Findings, precedent: Precedent) -> None:
        self._feed, self._findings, self.precedent = feed, findings, precedent
        self._raised: set[str] = set()
        self.by_first_release = precedent.by_first_release
        self.are_heard = not precedent.is_stored

    @cached_property
    def keeps_old_reading(self) -> bool:
        return self.by_first_release or self.precedent.header_is_old()

    def make(self, objections: Iterable[Objection], line: int | None = None) -> None:
        """Refuse the file if there is any objection. Each column is heard once."""
        causes: dict[str, str] = {}
        for column, cause in objections if self.are_heard else ():
            if column not in self._raised:
                causes.setdefault(column, cause)
        if not causes:
            return
        if not self.keeps_old_reading:
            raise UnreadableError("; also, ".join(list(causes.values())[:_SHOWN]), line)
        self._raised.update(causes)
        for column, cause in causes.items():
            cause = f"this header is read as it was before the upgrade, but {cause}"
            self._findings.warn(line, cause, kind=UNREAD_COLUMN, subject=f"{self._feed}: {column}")


def option(name: str, value: str) -> str:
    """Write an option as it would be typed in a shell."""
    quoted = quote(value)
    return f"--{name} '{value}'" if quoted == value and "=" in value else f"--{name} {quoted}"
