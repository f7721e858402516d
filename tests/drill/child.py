"""The daemon's side: the real Ticker in a process of its own, with a clock and a disk that the drill sets."""

import gc
import importlib
import os
import resource

from apprise import Apprise

from gasday import logs
from gasday.daemon.ticker import Ticker
from gasday.site import load_settings, open_site

# Loaded once, before the fork, so that hundreds of restarts stay cheap.
for module in (
    "gasday.net.http",
    "gasday.settlement.estimation.estimate",
    "httpcore",
    "tenacity",
    "sqlalchemy.dialects.sqlite",
):
    importlib.import_module(module)
Apprise().add("json://127.0.0.1")
gc.freeze()


def serve(config, log_file, environment, now, orders):
    os.environ.update(environment)
    os.dup2(os.open(log_file, os.O_WRONLY | os.O_APPEND | os.O_CREAT), 2)
    logs.configure()
    ticker = Ticker(open_site(load_settings(config), lambda: now))
    _, unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
    orders.send("ready")
    while order := orders.recv():
        now, disk = order
        resource.setrlimit(resource.RLIMIT_FSIZE, (unlimited if disk is None else disk, unlimited))
        ticker.tick()
        orders.send(ticker.error)
    ticker.stop()
