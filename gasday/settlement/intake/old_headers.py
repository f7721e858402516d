"""Whether the first release took a header from the inbox or a source. Such a header keeps its old reading."""

import hashlib
import json
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from gasday.feeds.declaration import Feed
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.objections import Objections, Precedent
from gasday.feeds.readers.detect import is_delimited
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.text import fold
from gasday.settings.layout import Layout
from gasday.settlement.intake.submission import Submission
from gasday.store import blobs, loaded_headers
from gasday.store.tables.journal import Import
from gasday.store.transaction import Transaction

MARK = "header_history"
"""A key that every stored layout has, except those of the first release. It holds `HeaderHistory.answer`."""
_HEAD_BYTES = 128 * 1024
_UNQUESTIONED = Precedent(is_stored=True, header_is_old=lambda: True)


class HeaderHistory:
    """Answers for one new file when it is called. The answer is stored with the import, and so is found only once."""

    def __init__(self, tx: Transaction, submission: Submission) -> None:
        self._tx, self._submission = tx, submission
        self.answer: dict[str, Any] = {}

    def __call__(self) -> bool:
        feed, document, layout = self._submission.feed, self._submission.document, self._submission.layout
        header = _header_of(feed, document.data, layout)
        digest = hashlib.sha256(json.dumps([self._submission.sender, header]).encode()).hexdigest()
        if earlier := loaded_headers.newest_layout_with(self._tx, feed.name, digest):
            is_old = bool(json.loads(earlier)[MARK]["is_old"])
        else:
            imports = loaded_headers.loaded_without(self._tx, feed.name, f'"{MARK}":')
            unattended = (each for each in imports if self._was_unattended(each))
            is_old = bool(header) and any(self._stored_header(each) == header for each in unattended)
        self.answer = {"header": digest, "is_old": is_old}
        return is_old

    def _was_unattended(self, stored: Import) -> bool:
        """Whether the import came from the inbox or a source. Folders go by name, since a site may have moved."""
        folder, own_folder = PurePosixPath(stored.origin).parent, PurePosixPath(self._submission.document.name).parent
        if stored.origin.startswith("source ") or (folder.parent.name, folder.name) == ("inbox", stored.feed):
            return True
        is_named_for_the_feed = folder.name == stored.feed
        return folder.name == own_folder.name != "" and (
            not is_named_for_the_feed or folder.parent.name == own_folder.parent.name
        )

    def _stored_header(self, stored: Import) -> list[str]:
        pieces, head = blobs.fetch(self._tx, stored.chunks), b""
        while len(head) < _HEAD_BYTES and (piece := next(pieces, b"")):
            head += piece
        # A year of large extracts is not unpacked whole for its headers. Each piece ends with a line.
        data = head if is_delimited(head) else head + b"".join(pieces)
        return _header_of(self._submission.feed, data, Layout.model_validate_json(stored.layout))


def _header_of(feed: Feed, data: bytes, layout: Layout) -> list[str]:
    """Give the headings and units, in no order. Of what is around a JSON list, only fields count."""
    with suppress(UnreadableError):
        findings = Findings("")
        text = TextRows(feed, data, layout, findings, Objections(feed.name, findings, _UNQUESTIONED))
        fields = {at for places in text.candidates().values() for at in places}
        return sorted(fold(each) for at, each in enumerate(text.described) if at in fields or at not in text.outer)
    return []
