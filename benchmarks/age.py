"""Ages a site in one process: the daemon's own ticks, on a simulated clock.

python -m benchmarks.age CONFIG SCALE FIRST LAST
"""

import json
import os
import sys
import time
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from threading import Event

from benchmarks.inputs import Utility
from gasday import logs
from gasday.__main__ import tune_the_process
from gasday.daemon.serve import Daemon
from gasday.site import load_settings, open_site
from gasday.tariff.calendar import DAY, days, start_of

_IDLE_TICKS_A_DAY = 5


def _resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def main(config: Path, utility: Utility, first: date, last: date) -> None:
    os.environ |= {"GASDAY_INBOX__QUIET_SECONDS": "0", "GASDAY_INBOX__KEEP_DAYS": "0", "GASDAY_HEALTH__PORT": "0"}
    tune_the_process()
    logs.configure("error")
    now = start_of(first)
    site = open_site(load_settings(config), lambda: now)
    daemon, memory, idle = Daemon(site, config, Event()), [], []
    for day in days(first, last):
        utility.write_day(site.settings.inbox.path, day)
        now = start_of(day + DAY) + timedelta(minutes=30)
        daemon.tick()
        for _ in range(_IDLE_TICKS_A_DAY):
            now += site.ticks(1)
            start = time.perf_counter()
            daemon.tick()
            idle.append(time.perf_counter() - start)
        memory.append(_resident_megabytes())
        if not (site.settings.destinations["dti"].path / f"csc-{day}-r1.csv").exists():
            raise SystemExit(f"{day} was not reported")
    site.database.close()
    print(json.dumps({"idle_ms": 1000 * median(idle[-10 * _IDLE_TICKS_A_DAY :]), "megabytes": memory}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Utility(float(sys.argv[2])), *map(date.fromisoformat, sys.argv[3:5]))
