"""Taking turns: one process pulls, and one delivers, at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from gasday.daemon.mode import Mode
from gasday.site import Site
from gasday.store.locks import Lock

PULL, DELIVER = "pull", "deliver"
_RETRY_SECONDS = 0.1


@contextmanager
def turn(site: Site, stage: str, mode: Mode) -> Iterator[bool]:
    """Give whether it is our turn at the stage. A command waits for its turn, and a tick lets it go by."""
    lock = Lock(site.database, stage)
    try:
        while not (is_ours := lock.acquire()) and mode is Mode.BY_HAND and not site.stopping.is_set():
            time.sleep(_RETRY_SECONDS)
        yield is_ours
    finally:
        lock.release()
