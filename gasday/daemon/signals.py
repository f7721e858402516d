"""Stopping cleanly."""

import signal
from threading import Event


def stop_on_signals() -> Event:
    """The handler only sets an event, since shutting the scheduler down inside it can hang."""
    stopping = Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    return stopping
