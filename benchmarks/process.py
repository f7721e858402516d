"""Timing a whole process."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from statistics import median
from tempfile import TemporaryFile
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
