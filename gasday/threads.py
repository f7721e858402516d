"""Running calls to peers side by side, so that a slow one holds up no other."""

from collections.abc import Callable, Iterable
from threading import Thread

from gasday.net.calls import Deadline
from gasday.site import Site

# Time for a call that is cut at the deadline to say so itself.
_GRACE_SECONDS = 0.5
_GLANCE_SECONDS = 0.2


def side_by_side(site: Site, jobs: Iterable[Callable[[], None]], deadline: Deadline, until_stop: bool = True) -> None:
    """Wait for the jobs until the deadline or a stop, and raise the first error that any of them had."""
    errors: list[Exception] = []

    def run(job: Callable[[], None]) -> None:
        try:
            job()
        except Exception as error:
            errors.append(error)

    threads = [Thread(target=run, args=(job,), daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    end = Deadline(deadline.left + _GRACE_SECONDS)
    for thread in threads:
        while thread.is_alive() and end.left and not (until_stop and site.stopping.is_set()):
            thread.join(min(_GLANCE_SECONDS, end.left))
            site.progress()
    if errors:
        raise errors[0]
