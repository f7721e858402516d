"""A file that is put forward for import."""

from datetime import date
from typing import NamedTuple

from gasday.feeds.declaration import Feed
from gasday.feeds.document import Document
from gasday.settings.layout import Layout


class Submission(NamedTuple):
    """`sender` names the inbox folder or the source that gave it, and is None for an operator's own import."""

    feed: Feed
    document: Document
    layout: Layout
    sender: str | None = None
    as_of: date | None = None
    """The day on which a complete file of points is the whole truth. By default it is the gas day now running."""
    force: bool = False
    """Whether a complete file may end a large share of the points."""
