import argparse
import os
import shutil
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

from tests.drill.drill import Size, run_both, verdict
from tests.servers.postgres import Cluster

# A killed process loses nothing that it has written, so a real disk would only add its waits.
_MEMORY = "/dev/shm"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.drill", description="Run gasday through years of faults.")
    for name, default in (("days", 365), ("kills", 200), ("watched-days", 3), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--postgres", action="store_true", help="two daemons on PostgreSQL, which is restarted")
    parser.add_argument("--upgrade-from", metavar="COMMIT", help="run the first two months under that commit")
    given, began = parser.parse_args(), time.monotonic()
    size = Size(given.days, given.kills, given.watched_days, given.seed)
    folder = Path(tempfile.mkdtemp(prefix="gasday-drill-", dir=_MEMORY if os.access(_MEMORY, os.W_OK) else None))
    print(f"Fault drill in {folder}: {size.days} days, {size.kills} kills, seed {size.seed}", flush=True)
    with Cluster() if given.postgres else nullcontext() as cluster:
        runs = run_both(folder, size, cluster, given.upgrade_from)
    if not verdict(*runs):
        sys.exit(f"Both sites and their logs are kept in {folder}")
    shutil.rmtree(folder)
    print(f"Passed in {time.monotonic() - began:.0f} s")


if __name__ == "__main__":
    main()
