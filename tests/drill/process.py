"""Starting gasday's processes, hearing from them and killing them."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from multiprocessing.connection import Client
from pathlib import Path
from typing import NamedTuple

from tests.support import ROOT

_STUCK_SECONDS = 900
# The libraries are loaded before the command could set these.
_AS_THE_COMMAND_SETS = {"PYDANTIC_DISABLE_PLUGINS": "__all__", "OPENBLAS_NUM_THREADS": "1"}


class Order(NamedTuple):
    """A process's surroundings: its clock, the size past which no file may grow, and the peers that hang."""

    now: object
    disk: int | None = None
    hanging: tuple = ()


class Release:
    """The source in `folder`, ready to start commands from. Those still running end with the `with` block."""

    def __init__(self, folder=ROOT):
        self._folder = folder

    def __enter__(self):
        self._sockets = tempfile.TemporaryDirectory(prefix="gasday-")
        self.address = f"{self._sockets.name}/release"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("GASDAY_")}
        self._parent = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("child.py"), self._folder, self.address],
            env=inherited | _AS_THE_COMMAND_SETS | {"PYTHONPATH": str(self._folder)},
            stdout=subprocess.PIPE,
            process_group=0,
        )
        assert self._parent.stdout.readline(), f"the release in {self._folder} could not be loaded"
        return self

    def __exit__(self, *_):
        os.killpg(self._parent.pid, signal.SIGKILL)
        self._parent.communicate()
        self._sockets.cleanup()


@contextmanager
def release_at(commit):
    """An earlier release, from the repository's history."""
    with tempfile.TemporaryDirectory(prefix="gasday-") as folder:
        archive = subprocess.run(["git", "archive", commit, "gasday"], cwd=ROOT, check=True, stdout=subprocess.PIPE)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        with Release(folder) as release:
            yield release


class Process:
    def __init__(self, release, words, environment, log_file, order):
        self._link, self._words = Client(release.address), words
        self._pid, self.was_killed = self._link.recv(), False
        self._link.send((words, environment, str(log_file), tuple(order)))

    def tell(self, order):
        with suppress(ConnectionError):
            self._link.send(tuple(order))

    def answers_within(self, seconds):
        return self._link.poll(seconds)

    def answer(self):
        """What it says next, or None if it has been killed."""
        assert self.answers_within(_STUCK_SECONDS), f"{self._words} is stuck"
        with suppress(EOFError, ConnectionError):
            answer = self._link.recv()
            if not self.was_killed:
                return answer
        assert self.was_killed, f"{self._words} ended by itself"
        self.wait()
        return None

    def kill(self):
        self.was_killed = True
        with suppress(ProcessLookupError):
            os.kill(self._pid, signal.SIGKILL)

    def terminate(self):
        with suppress(ProcessLookupError):
            os.kill(self._pid, signal.SIGTERM)
        self.wait()

    def wait(self):
        """Wait until it has gone, and its locks with it."""
        with suppress(ProcessLookupError):
            while True:
                os.kill(self._pid, 0)
                time.sleep(0.002)
        self._link.close()
