"""Taking one site through a plan, and gathering the evidence."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

from tests.drill.peers import Peers
from tests.drill.plan import CALM_DAYS
from tests.drill.process import Process
from tests.drill.utility import FIRST_DAY, Utility, registers
from tests.servers.http import HttpServer
from tests.support import Gasday

SECRETS = {"mdm_token": "s3cr3t-mdm-4471", "ebb_key": "s3cr3t-ebb-9023", "dti_password": "s3cr3t-dti-5518"}
_CONFIGURATION = """
[inbox]
quiet_seconds = 0
[schedule]
recent_days = 3
[alerts]
urls = ["json://{host}/pager"]
[sources.mdm]
feed = "meter_reads"
url = "http://{host}/meter_reads/{{gas_day}}"
token = "${{mdm_token}}"
timeout_seconds = 0.5
[sources.ebb]
feed = "nominations"
url = "http://{host}/nominations/{{gas_day}}?key=${{ebb_key}}"
timeout_seconds = 0.5
[destinations.pipeline]
url = "http://{host}/pipeline"
username = "gasco"
password = "${{dti_password}}"
timeout_seconds = 0.5
[destinations.alder]
url = "http://{host}/alder"
esco = "Alder"
timeout_seconds = 0.5
"""


@dataclass
class Evidence:
    """`figures` are the rows of `days` and `usage`, and `outbox` the folder destination's files by name."""

    days: list
    steps: list
    injected: Counter
    figures: list
    posts: list
    outbox: dict
    log: str
    alerts: list
    verify_status: int


class _Killer:
    """Kills at a random point of a tick. If the tick ends first, the kill is owed to the next."""

    def __init__(self, daemon, injected, seed):
        self._daemon, self._injected, self._dice = daemon, injected, random.Random(seed)
        self._owed, self._lengths = 0, [0.1]

    def see_through(self, step):
        self._owed += step.kills
        while True:
            delay = self._dice.random() * self._dice.choice(self._lengths[-20:]) if self._owed else None
            crashes = self._injected["destination: crash before receipt"]
            if self._daemon.tick(step.now + step.skew, step.disk, delay):
                break
            if self._owed and crashes == self._injected["destination: crash before receipt"]:
                self._owed -= 1
                self._injected["SIGKILL at a random moment of a tick"] += 1
        self._lengths.append(self._daemon.seconds)


def rehearse(folder, steps, seed):
    utility, injected, site = Utility(seed), Counter(), Gasday(folder, str(FIRST_DAY))
    peers, daemon = Peers(utility, injected), Process(site.config, folder / "log", SECRETS)
    peers.crash, killer = daemon.kill, _Killer(daemon, injected, seed)
    files, day, skew = registers(), None, timedelta(0)
    with HttpServer(peers.respond) as server:
        site.configure(_CONFIGURATION.format(host=server.url.removeprefix("http://")))
        for step in steps:
            if step.day != day:
                for feed, data in (files | utility.files(step.day)).items():
                    (folder / "inbox" / feed / f"{step.day}.csv").write_bytes(data)
                files, day = {}, step.day
            if step.skew != skew:
                injected[f"clock: jump {'forward' if step.skew > skew else 'back'}"] += 1
            peers.step, skew = step, step.skew
            killer.see_through(step)
            if daemon.error:
                assert step.disk is not None, f"the tick of {step.now} failed: {daemon.error}"
                injected["full disk: tick failed"] += 1
            server.requests.clear()
        daemon.stop()
    days = sorted({step.day for step in steps})[:-CALM_DAYS]
    span = f"--from {days[0]} --to {days[-1]}"
    return Evidence(
        days=days,
        steps=steps,
        injected=injected,
        figures=site.rows(f"days {span}", status=None) + site.rows(f"usage {span}", status=None),
        posts=peers.posts,
        outbox={path.name: path.read_bytes() for path in (folder / "outbox/dti").glob("csc-*")},
        log=(folder / "log").read_text(errors="replace"),
        alerts=peers.alerts,
        verify_status=site("verify", status=None).status,
    )
