"""What every source gives."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

from gasday.feeds import limits
from gasday.feeds.document import Document
from gasday.net.calls import PeerError

_MOST_BYTES = 256 * limits.MB
_MOST_ARRIVALS = 500


@dataclass
class Arrival:
    """A file or a day's reply. `stamp` is its size and time. With no document, it was empty or has a `refusal`."""

    item: str
    stamp: str = ""
    document: Document | None = None
    refusal: str | None = None

    @cached_property
    def fingerprint(self) -> str:
        return f"{self.stamp} {hashlib.sha256(self.document.data).hexdigest() if self.document else ''}"

    def repeats(self, fingerprint: str | None) -> bool:
        """The same bytes again must not undo a correction that came by another way."""
        return fingerprint is not None and self.fingerprint.split(" ")[1] in fingerprint.split(" ")[1:]

    def beside(self, fingerprint: str | None) -> str:
        """The fingerprint of an arrival that changed nothing, such as an error page. It keeps the last that did."""
        kept = (fingerprint or "").split(" ")[-1]
        return f"{self.fingerprint} {kept}" if kept else self.fingerprint


@dataclass
class PollResult:
    """One look at a source. It is filled as it goes, so that what came before a failure or a deadline is kept."""

    arrivals: list[Arrival] = field(default_factory=list)
    failures: dict[str, PeerError] = field(default_factory=dict)
    more: bool = False
    finished: bool = False

    def is_full(self) -> bool:
        size = sum(len(each.document.data) for each in self.arrivals if each.document)
        self.more = size >= _MOST_BYTES or len(self.arrivals) >= _MOST_ARRIVALS
        return self.more
