"""Driving a site's daemon one tick at a time, and as a real process."""

import csv
import json
import os
import subprocess
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from gasday import logs
from gasday.daemon.ticker import Ticker
from tests.servers.http import HttpServer, Reply
from tests.support import CASES, COMMAND, events_in

DAY = "2026-01-14"
DAILY = ("weather", "nominations", "meter_reads")
# The worked example's figures for that day.
WORKED = {"ALDER-L": "0", "ALDER-S": "6", "BIRCH-L": "189"}


def eastern(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/New_York")).astimezone(UTC)


def inputs(feed, day=DAY):
    """The worked day's rows of a feed, moved to `day`."""
    header, *rows = (CASES / f"worked-day/{feed}.csv").read_text().splitlines(keepends=True)
    return "".join([header, *(row.replace(DAY, day) for row in rows if DAY in row)]).encode()


def correction(therms, day=DAY):
    """BIRCH-L has this one meter and 120 Dt on Empire, so it reports therms / 10 − 120."""
    return f"service_point,gas_day,quantity,unit\n00201,{day},{therms},therm\n".encode()


def rows(body):
    return list(csv.DictReader(body.decode("utf-8-sig").splitlines()))


def totals(body):
    return {row["account"]: row["reported_csc_dt"] for row in rows(body)}


def revisions(server):
    """The day and revision of each POST, in order."""
    firsts = [rows(request.body)[0] for request in server.requests if request.method == "POST"]
    return [(row["gas_day"], int(row["revision"])) for row in firsts]


def eventually(condition):
    end = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return result


def outbox(gasday):
    return {path.name: path.read_bytes() for path in sorted((gasday.folder / "outbox/dti").glob("csc-*"))}


class Daemon:
    """It starts on its first tick, and reads the configuration then. After `stop`, the next tick is a restart."""

    def __init__(self, gasday, capsys):
        self.gasday, self.now, self.clock = gasday, None, lambda: self.now
        self.ticker = self.site = None
        self._capsys, self._said, self._open, self._numbers = capsys, "", ExitStack(), count(1)

    def tick(self, at=None, times=1):
        """At an Eastern time, or else 30 seconds after the last."""
        for _ in range(times):
            self.now, at = eastern(at) if at else self.now + timedelta(seconds=30), None
            assert self.try_tick() is None, self.events("tick.failed")

    def start(self):
        if self.ticker is None:
            self.site = self._open.enter_context(self.gasday.open(lambda: self.clock()))
            self.ticker = Ticker(self.site)
            self._open.callback(self.ticker.stop)

    def try_tick(self):
        logs.configure()
        self.start()
        self.ticker.tick()
        return self.ticker.error

    def stop(self):
        self._open.close()
        self.ticker = None

    def drop(self, feed, data):
        path = self.gasday.folder / "inbox" / feed / f"{next(self._numbers):03}.csv"
        path.write_bytes(data)
        return path

    def drop_case(self, *feeds):
        for feed in feeds:
            self.drop(feed, (CASES / f"worked-day/{feed}.csv").read_bytes())

    def drop_day(self, day=DAY, feeds=DAILY):
        for feed in feeds:
            self.drop(feed, inputs(feed, day))

    @property
    def outbox(self):
        return outbox(self.gasday)

    @property
    def log(self):
        self._said += self._capsys.readouterr().err
        return self._said

    def events(self, name):
        return [event for event in events_in(self.log) if event["event"] == name]


class Pager(HttpServer):
    """An alert channel. While it `is_down` it takes nothing."""

    def __init__(self):
        super().__init__(self._take)
        self.alert_url, self.is_down, self.heard = self.url.replace("http", "json"), False, []

    def _take(self, request):
        if self.is_down:
            return Reply(500)
        self.heard.append(json.loads(request.body))
        return Reply()

    def titles(self, kind=""):
        return [each["title"].removeprefix("gasday: ") for each in self.heard if kind in each["title"]]


class Serving:
    """`gasday serve`, ticking ten times a second."""

    def __init__(self, gasday, name="serve", journal=False, **environment):
        self._log = gasday.folder / f"{name}.log"
        with self._log.open("wb") as stream:
            if journal:
                environment["JOURNAL_STREAM"] = f"{self._log.stat().st_dev}:{self._log.stat().st_ino}"
            environment = os.environ | {"GASDAY_SCHEDULE__TICK_SECONDS": "0.1"} | environment
            command = [*COMMAND, "serve", "--config", gasday.config]
            self.process = subprocess.Popen(command, stderr=stream, env=environment)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    @property
    def lines(self):
        return self._log.read_text().split("\n")[:-1]

    def events(self, name):
        return [event for line in self.lines if (event := json.loads(line[line.index("{") :]))["event"] == name]

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)
