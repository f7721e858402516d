"""The logbook: what must outlive a restore of the ledger, kept as plain files beside it.

It has an empty file for each revision that may have gone out, and a line for each command that changed the ledger.
"""

import os
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

REPORTS = "reports"
"""The series of the DTI report. Each destination of another content has a series of its own."""
_SENT = re.compile(r"(?P<day>\d{4}-\d\d-\d\d)\.r(?P<revision>\d+)\.(?P<digest>\w+)")
_DIGEST_LENGTH = 16


class Sent(NamedTuple):
    """A revision number that a receiver may hold, with the start of the SHA-256 of what it stood for."""

    day: date
    revision: int
    digest: str

    def stood_for(self, sha256: str) -> bool:
        return self.digest == sha256[:_DIGEST_LENGTH]


def _names(folder: Path) -> list[str]:
    """List a folder that may not be there. Years of marks are too many to make a `Path` of each."""
    try:
        return os.listdir(folder)  # noqa: PTH208
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return []


def _read(folder: Path) -> Iterator[Sent]:
    for each in _names(folder):
        if name := _SENT.fullmatch(each):
            yield Sent(date.fromisoformat(name["day"]), int(name["revision"]), name["digest"])


class Logbook:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def note_sent(self, series: str, day: date, revision: int, sha256: str) -> None:
        self._mark(self._folder / series / f"{day:%Y-%m}", Sent(day, revision, sha256[:_DIGEST_LENGTH]))

    def retire_numbers(self, through: date, revision: int) -> None:
        """Count every number up to that one as used, in every series, on each gas day through that one."""
        self._mark(self._folder / "retired", Sent(through, revision, "unknown"))

    def _mark(self, folder: Path, sent: Sent) -> None:
        # An empty file needs no room on the disk, and is there whole or not at all.
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{sent.day}.r{sent.revision}.{sent.digest}").touch()

    def highest(self, series: str, day: date) -> Sent | None:
        """Give the highest number of a day that has been used or retired."""
        used = (each for each in _read(self._folder / series / f"{day:%Y-%m}") if each.day == day)
        retired = (each for each in _read(self._folder / "retired") if day <= each.day)
        return max((*retired, *used), key=lambda sent: sent.revision, default=None)

    def has_series(self, series: str) -> bool:
        return os.path.isdir(self._folder / series)  # noqa: PTH112 - Path.is_dir raises on a folder that we may not enter

    def latest_revisions(self, series: str) -> dict[date, int]:
        """Give the highest number that each day has used."""
        months = (self._folder / series / name for name in _names(self._folder / series))
        return {sent.day: sent.revision for month in months for sent in sorted(_read(month))}

    def note_command(self, line: str) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        with (self._folder / "commands.log").open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{line}\n")
