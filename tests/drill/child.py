"""One release of gasday, loaded once, which forks a process for each command that the drill asks for.

It runs as a script with that release on its path, so it imports nothing else of the drill. Each process runs the
real command. Only the clock, the room on the disk and the length of two waits are the drill's.
"""

import gc
import importlib
import io
import os
import pkgutil
import resource
import signal
import sys
import threading
import traceback
from datetime import datetime
from multiprocessing.connection import Listener

from apscheduler.events import EVENT_JOB_ERROR, EVENT_JOB_EXECUTED
from apscheduler.schedulers.background import BackgroundScheduler

_LIBRARIES = ("apprise", "holidays", "tenacity", "xlsxwriter", "sqlalchemy.dialects.sqlite", "psycopg")
_READERS_OF_THE_CLOCK = (
    "apscheduler.executors.base",
    "apscheduler.schedulers.base",
    "apscheduler.triggers.interval",
    "gasday.cli.options",
    "gasday.daemon.serve",
    "gasday.daemon.site",  # Where the first release has it.
    "gasday.site",
)
# Only a peer that hangs is given up on soon, so a busy machine never makes a working one look down.
_HANG_SECONDS, _PATIENT_SECONDS = 0.05, 50


class Clock(datetime):
    """Stands still between the drill's orders."""

    moment = None

    @classmethod
    def now(cls, tz=None):
        return cls.moment.astimezone(tz)


class WatchedScheduler(BackgroundScheduler):
    """The real scheduler. After each order it is woken, as if its sleep had ended, and decides whether to tick."""

    link = first_order = None

    def start(self):
        [self._job] = self.get_jobs()
        self._daemon, self._has_run = self._job.func.__self__, threading.Event()
        self.add_listener(lambda _: self._has_run.set(), EVENT_JOB_EXECUTED | EVENT_JOB_ERROR)
        self._arrange(*self.first_order)
        super().start()
        threading.Thread(target=self._take_orders, daemon=True).start()

    def _take_orders(self):
        ticker, told = self._daemon._ticker, 0
        try:
            while True:
                while not self._is_at_rest():
                    self._has_run.wait(0.02)
                    self._has_run.clear()
                self.link.send((ticker.ticks - told, ticker.role, ticker.error))
                told = ticker.ticks
                self._arrange(*self.link.recv())
                self.wakeup()
        except (EOFError, OSError):
            os._exit(1)

    def _arrange(self, now, disk, hanging):
        _, unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (unlimited if disk is None else disk, unlimited))
        settings = self._daemon._site.settings
        for name, peer in (settings.sources | settings.destinations).items():
            vars(peer)["timeout_seconds"] = _HANG_SECONDS if name in hanging else _PATIENT_SECONDS
        Clock.moment = now

    def _is_at_rest(self):
        """Whether no tick is running, and the next is neither due nor out of reach of a clock that was set back."""
        wait = self.get_job(self._job.id).next_run_time - Clock.moment
        is_running = self._executors["default"]._instances.get(self._job.id)
        return not is_running and wait.total_seconds() > 0 and wait <= self._daemon._site.ticks(1.5)


def load_release(folder):
    """Do once the part of each start that would make thousands of them slow."""
    import gasday

    assert gasday.__file__.startswith(folder), f"{gasday.__file__} is not the release in {folder}"
    for name in (*_LIBRARIES, *(module.name for module in pkgutil.walk_packages(gasday.__path__, "gasday."))):
        if ".migrations." not in name:
            importlib.import_module(name)
    sys.modules["apprise"].Apprise().add("json://127.0.0.1")
    sys.modules["holidays"].country_holidays("US")
    sys.modules["sqlalchemy.orm"].configure_mappers()
    for name in sys.modules.keys() & _READERS_OF_THE_CLOCK:
        sys.modules[name].datetime = Clock
    sys.modules["gasday.daemon.serve"].BackgroundScheduler = WatchedScheduler
    sys.modules["gasday.net.calls"]._FIRST_WAIT = 0.001
    # The status and the output have still to be passed on.
    sys.modules["gasday.__main__"]._exit_at_once = lambda: None
    gc.freeze()


def run_command(link):
    link.send(os.getpid())
    words, environment, log_file, order = link.recv()
    Clock.moment, WatchedScheduler.link, WatchedScheduler.first_order = order[0], link, order
    os.environ.update(environment)
    os.dup2(os.open(log_file, os.O_WRONLY | os.O_APPEND | os.O_CREAT), 2)
    sys.argv, sys.stdout = ["gasday", *words], io.TextIOWrapper(io.BytesIO(), write_through=True)
    try:
        sys.modules["gasday.__main__"].main()
    except SystemExit as end:
        link.send((end.code, sys.stdout.buffer.getvalue().decode()))


def main(folder, address):
    load_release(folder)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with Listener(address) as listener:
        print("ready", flush=True)
        while True:
            with listener.accept() as link:
                if os.fork() == 0:
                    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                    try:
                        run_command(link)
                    except Exception:
                        traceback.print_exc()
                    finally:
                        os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
