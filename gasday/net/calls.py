"""What every call to another system shares: one kind of error, a deadline that holds, and a few retries."""

import contextvars
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from gasday.errors import GasdayError
from gasday.logs import log

T = TypeVar("T")

_ATTEMPTS = 3
_FIRST_WAIT = 0.2
# An attempt with less time than this would only replace a useful error with a timeout.
_SHORTEST_ATTEMPT = 0.1


class PeerError(GasdayError):
    """A call to another system failed.

    `transient` says that the same call may work later, and `retry_after` in how many seconds. `is_rejection` says
    that a working destination refused this very report, and may well take another. The message has its words.
    """

    def __init__(
        self, message: str, *, transient: bool = True, retry_after: float | None = None, is_rejection: bool = False
    ) -> None:
        super().__init__(message)
        self.transient = transient and not is_rejection
        self.retry_after = retry_after
        self.is_rejection = is_rejection


class NotFoundError(PeerError):
    """The server has nothing at that address. For a source, that may only mean "not yet"."""


@contextmanager
def faults_as_failures(event: str) -> Iterator[None]:
    """Log an unexpected exception as `event` and raise a PeerError, so that one peer fails and other work goes on."""
    try:
        yield
    except GasdayError:
        raise
    except Exception as error:
        log.exception(event)
        raise PeerError(f"a fault in gasday ({type(error).__name__}); see the log", transient=False) from None


def _now() -> float:
    # Unlike time.monotonic, this keeps running while a test has frozen time.
    return time.clock_gettime(time.CLOCK_MONOTONIC)


class Deadline:
    """A moment some seconds from now."""

    def __init__(self, seconds: float) -> None:
        self._end = _now() + seconds

    @property
    def left(self) -> float:
        """The seconds until then, or 0 once it has passed."""
        return max(self._end - _now(), 0.0)


def within(seconds: float, call: Callable[[], T]) -> T:
    """The call's result, or a PeerError once the time is up. A late call is abandoned, as nothing can stop it."""
    if seconds <= 0:
        raise PeerError("timed out")
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(call())
        except BaseException as error:
            errors.append(error)

    worker = threading.Thread(target=contextvars.copy_context().run, args=(run,), name="gasday-call", daemon=True)
    worker.start()
    worker.join(seconds)
    if errors:
        raise errors.pop()
    if not results:
        raise PeerError(f"timed out after {seconds:.3g} s")
    return results[0]


def with_retries(seconds: float, attempt: Callable[[float], T]) -> T:
    """Try up to three times in `seconds` altogether. Each attempt is told the time left, and must keep to it."""
    import tenacity

    deadline = Deadline(seconds)

    def wait(state: tenacity.RetryCallState) -> float:
        error = state.outcome.exception() if state.outcome else None
        asked = error.retry_after if isinstance(error, PeerError) else None
        return max(asked or 0.0, _FIRST_WAIT * 2.0 ** (state.attempt_number - 1))

    def stop(state: tenacity.RetryCallState) -> bool:
        return state.attempt_number >= _ATTEMPTS or wait(state) + _SHORTEST_ATTEMPT > deadline.left

    retry = tenacity.retry_if_exception(lambda error: isinstance(error, PeerError) and error.transient)
    return tenacity.Retrying(retry=retry, wait=wait, stop=stop, reraise=True)(lambda: attempt(deadline.left))
