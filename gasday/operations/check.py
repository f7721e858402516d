"""Trying everything that the daemon depends on, without sending a report."""

import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

from gasday.alerts.channels import Notifier, channel
from gasday.errors import GasdayError, nearest
from gasday.feeds.catalog import FEEDS
from gasday.logs import scrub
from gasday.net import folder, transports
from gasday.net.calls import Deadline
from gasday.operations.probe_source import probe_source
from gasday.settings.base import reveal
from gasday.settings.destinations import Destination
from gasday.settlement.inputs import Inputs
from gasday.settlement.rates_ahead import rates_needed
from gasday.site import Site
from gasday.store import outbox
from gasday.store.journal import View
from gasday.tariff import calendar
from gasday.tariff.calendar import last_closed
from gasday.wording import first_few

OK, WARNING, FAILED = "ok", "warning", "failed"
_DAYS_AHEAD = 8


class Result(NamedTuple):
    check: str
    result: str
    detail: str


def _attempt(name: str, check: Callable[[], str]) -> Result:
    try:
        return Result(name, OK, scrub(check()))
    except (GasdayError, OSError) as error:
        return Result(name, FAILED, scrub(str(error)))


def check(site: Site, test_alert: bool) -> Iterator[Result]:
    settings = site.settings
    yield Result(
        "configuration", OK, f"first day {settings.first_day}, cut-off {settings.schedule.cutoff:%H:%M} Eastern"
    )
    checks = {"database": partial(_database, site), "inbox": partial(_inbox, site)}
    checks |= {f"source {name}": partial(probe_source, site, name, source) for name, source in settings.sources.items()}
    checks |= {f"destination {name}": partial(_destination, site, each) for name, each in settings.destinations.items()}
    if settings.alerts.urls or settings.alerts.heartbeat_url:
        checks["alerts"] = partial(_alerts, site, test_alert)
    with ThreadPoolExecutor(8) as pool:
        yield from pool.map(_attempt, checks, checks.values())
    if not any(destination.esco is None for destination in settings.destinations.values()):
        yield Result("destinations", FAILED, "none takes the whole report")
    if not settings.alerts.urls:
        yield Result("alerts", WARNING, "alerts.urls is empty, so alerts reach only the log")
    yield from _rates(site)


def _database(site: Site) -> str:
    with site.database.write() as tx:
        tx.discard()
        return f"{'SQLite' if tx.is_sqlite else 'PostgreSQL'}, writable, {View(tx).as_of} entries"


def _inbox(site: Site) -> str:
    path = site.settings.inbox.path
    for each in path.iterdir() if path.is_dir() else ():
        if each.name not in FEEDS and not each.name.startswith("."):
            raise GasdayError(f"{each} is never read: files go in a feed's folder{nearest(each.name, FEEDS)}")
        if not os.access(each, os.R_OK | os.W_OK | os.X_OK):
            raise GasdayError(f"{each} cannot be read and written")
    return folder.probe(path, seconds=10)


def _destination(site: Site, destination: Destination) -> str:
    with site.database.read() as tx:
        escos = {account.esco for account in Inputs(View(tx)).accounts.values()}
    if destination.esco is not None and destination.esco not in escos:
        raise GasdayError(f"no account belongs to the ESCO {destination.esco!r}{nearest(destination.esco, escos)}")
    found = transports.probe(destination)
    if destination.path:
        _check_none_is_ahead(site, destination.path)
    return found


def _check_none_is_ahead(site: Site, path: Path) -> None:
    """After a restore, the receiver may hold a later revision than the ledger knows of, and would go by it."""
    sent = (re.fullmatch(r"csc-(.{10})-r(\d+)\.csv", file.name) for file in path.glob("csc-*.csv"))
    with site.database.read() as tx:
        built = {(str(day), revision) for day, revision in outbox.revisions(tx)}
    if ahead := sorted(name[0] for name in sent if name and (name[1], int(name[2])) not in built):
        raise GasdayError(
            f"it holds {first_few(ahead)}, which this ledger never built; see 'restore' in docs/server.md"
        )


def _alerts(site: Site, send: bool) -> str:
    alerts = site.settings.alerts
    if alerts.heartbeat_url:
        reveal(alerts.heartbeat_url)
    for number in range(len(alerts.urls)):
        channel(site, number)
    words = "This is a test from `gasday check`."
    if send and not Notifier(site).tell("gasday: test", words, True, Deadline(alerts.timeout_seconds + 5), set()):
        raise GasdayError("the test alert did not reach every channel")
    return f"{len(alerts.urls)} channel(s); " + ("a test was sent" if send else "--test-alert sends a test")


def _rates(site: Site) -> Iterator[Result]:
    first = max(last_closed(site.clock()), site.settings.first_day)
    last = first + timedelta(_DAYS_AHEAD)
    with site.database.read() as tx:
        inputs = Inputs(View(tx))
        if not inputs.accounts:
            yield Result("rates", WARNING, "there are no accounts yet, so no rate is needed")
            return
        needed, monthly = rates_needed(inputs, first, last)
        absent = {
            name: day
            for name in needed
            for day in reversed(list(calendar.days(first, last)))
            if not inputs.rates.on(name, day)
        }
    for name, day in absent.items():
        yield Result(f"rate {name}", FAILED, f"none is in force on {day}, which {needed[name]}")
    for problem in monthly:
        yield Result("monthly rates", WARNING, problem)
    if not absent:
        yield Result("rates", OK, f"all that the days need are in force through {last}")
