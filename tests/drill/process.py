"""Starting the daemon's process, waking it and killing it."""

import multiprocessing
import time

from tests.drill import child

_STUCK_SECONDS = 120
# The fork server has no threads, which the drill's own process has.
_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload([child.__name__])


class Process:
    def __init__(self, config, log_file, environment):
        self._arguments, self._process = (config, log_file, environment), None
        self.error = None
        self.seconds = 0.0

    def tick(self, now, disk, kill_after=None):
        """Whether the tick came to its end. If not, the process is dead, and the next tick starts another."""
        if self._process is None:
            self._start(now)
        began = time.monotonic()
        try:
            self._orders.send((now, disk))
            if self._orders.poll(_STUCK_SECONDS if kill_after is None else kill_after):
                self.error, self.seconds = self._orders.recv(), time.monotonic() - began
                return True
        except (EOFError, ConnectionError):
            pass
        else:
            self.kill()
            assert kill_after is not None, f"the tick of {now} never ended"
        self._process.join()
        assert self._process.exitcode == -9, f"the daemon ended by itself at {now}"
        self._orders.close()
        self._process = None
        return False

    def _start(self, now):
        self._orders, theirs = _context.Pipe()
        self._process = _context.Process(target=child.serve, args=(*self._arguments, now, theirs), daemon=True)
        self._process.start()
        theirs.close()
        self._orders.recv()

    def kill(self):
        if process := self._process:
            process.kill()

    def stop(self):
        self._orders.send(None)
        self._process.join()
