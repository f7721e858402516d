"""A site as its people have it: a folder, an installed release and a command line."""

import csv
import hashlib
import shlex
from itertools import count

from tests.drill.process import Order, Process
from tests.drill.utility import FIRST_DAY, eastern

SECRETS = {"mdm_token": "s3cr3t-mdm-4471", "ebb_key": "s3cr3t-ebb-9023", "dti_password": "s3cr3t-dti-5518"}


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


class Installation:
    """`now` is the true time. `dropped` has the name of each file that was put in the inbox, by its SHA-256."""

    def __init__(self, folder, release, database_url=None):
        self.folder, self.release, self.now = folder, release, eastern(FIRST_DAY, 9)
        self.log, self.dropped, self._numbers = folder / "log", {}, count(1)
        self.environment = SECRETS | {"GASDAY_CONFIG": str(folder / "gasday.toml"), "GASDAY_HEALTH__PORT": "0"}
        if database_url:
            self.environment["GASDAY_DATABASE__URL"] = database_url
        (folder / "by-hand").mkdir(parents=True)
        # A job that is killed leaves its scratch files behind.
        self.environment["TMPDIR"] = str(folder / "by-hand")
        self(f"init {folder} --first-day {FIRST_DAY}")

    def start(self, line, order=None):
        return Process(self.release, shlex.split(line), self.environment, self.log, order or Order(self.now))

    def attempt(self, line):
        """Run a command, and give its exit status and its output."""
        process = self.start(line)
        answer = process.answer()
        process.wait()
        return answer

    def __call__(self, line, may_exit=(0,)):
        status, output = self.attempt(line)
        assert status in may_exit, f"`{line}` exited with {status} at {self.now}:\n{self.log.read_text()[-2000:]}"
        return output

    def rows(self, line, may_exit=(0,)):
        return rows_of(self(f"{line} --format csv", may_exit))

    def configure(self, toml):
        with (self.folder / "gasday.toml").open("a") as file:
            file.write(toml)

    def drop(self, feed, data):
        name = f"{next(self._numbers):06}.csv"
        (self.folder / "inbox" / feed / name).write_bytes(data)
        self.dropped[hashlib.sha256(data).hexdigest()] = f"{feed}/{name}"

    def load(self, feed, data):
        path = self.folder / "by-hand" / f"{next(self._numbers):06}.csv"
        path.write_bytes(data)
        self(f"import {feed} {path}")

    def import_of(self, feed, data):
        """The ID of the import that had those bytes, if they have been imported."""
        sha256 = hashlib.sha256(data).hexdigest()
        return next((row["id"] for row in self.rows(f"imports --feed {feed}") if row["sha256"] == sha256), None)

    def figures(self, last_day):
        """Every row of `days` and of `usage`."""
        span = f"--from {FIRST_DAY} --to {last_day}"
        return self.rows(f"days {span}", may_exit=(0, 1)) + self.rows(f"usage {span}", may_exit=(0, 1))
