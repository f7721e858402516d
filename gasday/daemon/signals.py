"""The signals that the daemon heeds. A handler only sets an event, since shutting down inside it can hang."""

import os
import signal
import time
from threading import Event, Thread
from typing import NamedTuple

_LONGEST_STOP_SECONDS = 7


class Signals(NamedTuple):
    stop: Event
    reload: Event


def catch_signals() -> Signals:
    """Have SIGTERM and SIGINT ask for a stop, and SIGHUP for a reload."""
    signals = Signals(Event(), Event())
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: signals.stop.set())
    signal.signal(signal.SIGHUP, lambda *_: signals.reload.set())
    Thread(target=_end_a_slow_stop, args=(signals.stop,), daemon=True).start()
    return signals


def _end_a_slow_stop(stop: Event) -> None:
    """End the process if the work does not reach a safe place in time. As after a crash, nothing is lost."""
    stop.wait()
    time.sleep(_LONGEST_STOP_SECONDS)
    from gasday.logs import log

    log.warning("daemon.stopped", message="the work under way was cut short, and is done again at the next start")
    os._exit(0)
