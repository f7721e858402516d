"""What a poll of any source gives."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

from gasday.feeds import limits
from gasday.feeds.document import Document
from gasday.net.calls import PeerError

LATEST = "latest"
"""The one item of a source that answers requests, and is not asked by day."""
WHOLE_SOURCE = ""
"""The item of a failure that is no single file's or day's."""
_MOST_BYTES = 256 * limits.MB
_MOST_ARRIVALS = 500


@dataclass
class Arrival:
    """A file or a day's reply. `stamp` is a file's size and time. With no document, it was empty or has a `refusal`."""

    item: str
    stamp: str = ""
    document: Document | None = None
    refusal: str | None = None

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.document.data).hexdigest() if self.document else ""

    @property
    def fingerprint(self) -> str:
        """What the ledger remembers of the arrival: its stamp and hash, parted by a space."""
        return f"{self.stamp} {self.sha256}"

    def repeats(self, fingerprint: str | None) -> bool:
        """Whether these bytes were seen before, in which case they must not undo a correction that came since."""
        if fingerprint is None:
            return False
        _stamp, *hashes = fingerprint.split(" ")
        return self.sha256 in hashes

    def beside(self, fingerprint: str | None) -> str:
        """The fingerprint of an arrival that changed nothing, such as an error page, and the last hash that did."""
        *_, last_hash = (fingerprint or "").split(" ")
        return f"{self.fingerprint} {last_hash}" if last_hash else self.fingerprint


@dataclass
class PollResult:
    """What one poll found. It is filled as the poll goes, so that what came before a failure or a deadline is kept.

    `failures` are by item, and `more` says that the poll stopped with items left.
    """

    arrivals: list[Arrival] = field(default_factory=list)
    failures: dict[str, PeerError] = field(default_factory=dict)
    more: bool = False
    finished: bool = False

    def is_full(self) -> bool:
        """Whether it holds as much as should be in memory at once."""
        size = sum(len(arrival.document.data) for arrival in self.arrivals if arrival.document)
        return size >= _MOST_BYTES or len(self.arrivals) >= _MOST_ARRIVALS
