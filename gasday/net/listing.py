"""What a transport gives for a source that holds files."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class ListedFile:
    """A file as a listing showed it."""

    name: str
    size: int
    modified: float

    @property
    def stamp(self) -> str:
        """Text that changes when the file does."""
        return f"{self.size}@{self.modified}"


@dataclass(frozen=True)
class Contents:
    """A file's bytes. `is_closed` says that the system vouches that nobody is still writing to it."""

    data: bytes
    is_closed: bool = False


class Folder(Protocol):
    """A local or remote folder. Its methods fail with a PeerError."""

    def list(self) -> list[ListedFile]:
        """The regular files, and the links to them."""

    def read(self, file: ListedFile) -> Contents | None:
        """The file's contents, or None if it has changed or gone since it was listed."""
