"""Timing a whole process, and its hold on the write lock."""

import os
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile
from threading import Event, Thread
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    out: str = ""
    log: str = ""


def timed(*words: object, allowed: Sequence[int] = (0,)) -> Cost:
    """Run Python with these arguments, and give its wall time and peak resident memory."""
    with TemporaryFile("w+") as out, TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, words)], stdout=out, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        out.seek(0)
        log.seek(0)
        cost = Cost(seconds, usage.ru_maxrss / 1024, out.read(), log.read())
    if process.returncode not in allowed:
        raise SystemExit(f"{words} exited with {process.returncode}:\n{cost.log[-2000:]}")
    return cost


def typical(costs: Sequence[Cost]) -> Cost:
    """The median time, and the highest memory."""
    return Cost(median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


@contextmanager
def longest_lock(database: Path) -> Iterator[list[float]]:
    """Give a list that ends up holding the longest that a writer had to wait for the database."""
    longest, done = [0.0], Event()

    def watch() -> None:
        while not done.wait(0.1):
            with closing(sqlite3.connect(database, timeout=3600, isolation_level=None)) as connection:
                start = time.perf_counter()
                connection.execute("BEGIN IMMEDIATE")
                longest[0] = max(longest[0], time.perf_counter() - start)

    watcher = Thread(target=watch)
    watcher.start()
    try:
        yield longest
    finally:
        done.set()
        watcher.join()
