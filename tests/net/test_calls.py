import threading
import time

import pytest
from freezegun import freeze_time

from gasday.net.calls import PeerError, with_retries, within


def failing(*errors):
    """An attempt that raises each error in turn and then works, and the seconds that each was given."""
    given = []

    def attempt(seconds):
        given.append(seconds)
        if len(given) <= len(errors):
            raise errors[len(given) - 1]
        return "done"

    return attempt, given


def test_within_passes_on_results_and_errors():
    assert within(5, lambda: None) is None
    with pytest.raises(ZeroDivisionError):
        within(5, lambda: 1 / 0)


def test_within_starts_nothing_without_time(fails):
    fails(lambda: within(0, pytest.fail), "timed out", transient=True)


def test_deadlines_hold_while_time_is_frozen(fails):
    release = threading.Event()
    attempts = []

    def hang(seconds):
        attempts.append(seconds)
        within(seconds, release.wait)

    with freeze_time("2026-01-05"):
        fails(lambda: with_retries(0.2, hang), "timed out", transient=True)
    release.set()
    assert len(attempts) == 1


def test_attempts_share_one_deadline():
    attempt, given = failing(PeerError("one"), PeerError("two"))
    assert with_retries(30, attempt) == "done"
    assert 30 >= given[0] > given[1] > given[2]


def test_three_attempts_at_most(fails):
    attempt, _ = failing(PeerError("one"), PeerError("two"), PeerError("three"))
    fails(lambda: with_retries(30, attempt), "three", transient=True)


@pytest.mark.parametrize("error", [PeerError("no", transient=False), KeyError("bug")])
def test_only_transient_errors_are_retried(error):
    with pytest.raises(type(error)):
        with_retries(30, failing(error)[0])


def test_retry_after_is_waited_for(monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    assert with_retries(30, failing(PeerError("busy", retry_after=7))[0]) == "done"
    assert waits == [7]


def test_a_wait_that_does_not_fit_is_left_to_the_caller(fails):
    attempt, _ = failing(PeerError("busy", retry_after=120))
    assert fails(lambda: with_retries(30, attempt), "busy", transient=True).retry_after == 120
