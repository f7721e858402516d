import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

from tests.drill.drill import run_both, verdict


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.drill", description="Run gasday through a year of faults.")
    for name, default in (("days", 365), ("kills", 200), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    given, began = parser.parse_args(), time.monotonic()
    folder = Path(tempfile.mkdtemp(prefix="gasday-drill-"))
    print(f"Fault drill: {given.days} days, {given.kills} kills, seed {given.seed}", flush=True)
    if not verdict(*run_both(folder, given.days, given.kills, given.seed), given.kills):
        sys.exit(f"Both sites and their logs are kept in {folder}")
    shutil.rmtree(folder)
    print(f"Passed in {time.monotonic() - began:.0f} s")


if __name__ == "__main__":
    main()
