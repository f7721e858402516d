"""The benchmark. It prints a Markdown table for each scale."""

import argparse
import os
import platform
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.scenario import Scenario


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--scale", type=float, nargs="+", default=[1], help="1 is 302,000 points")
    parser.add_argument("--year", action="store_true", help="also age the first scale's site by a year")
    parser.add_argument("--folder", type=Path, help="where to work, which should be a real disk")
    given = parser.parse_args()
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for scale in given.scale:
        print(
            f"\nScale {scale:g}\n\n| Work | Seconds | Yardstick | Times | Peak MB | Note |\n|---|--:|--:|--:|--:|---|"
        )
        with TemporaryDirectory(prefix="gasday-bench-", dir=given.folder) as folder:
            for row in Scenario(Path(folder), scale).rows(given.year and scale == given.scale[0]):
                print(row, flush=True)


main()
