"""A site to test against, driven through the real commands."""

import csv
import io
import json
import os
import shlex
import sqlite3
import sys
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import typer

from gasday.cli.app import app
from gasday.site import load_settings, open_site, wall_clock
from gasday.store import schema
from gasday.store.database import Database

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests/cases"
COMMAND = [sys.executable, "-m", "gasday"]
"""The real process."""


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def log(self):
        return events_in(self.err)

    def events(self, name):
        return [event for event in self.log if event["event"] == name]


def events_in(text):
    return [json.loads(line) for line in text.splitlines() if line.startswith("{")]


def unavailable(reason):
    """Skip a test whose server or browser is not installed. On CI it is, so its absence there is a fault."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def files_in(folder):
    """The bytes of each file under the folder, hidden ones too."""
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@cache
def _command():
    return typer.main.get_command(app)


def invoke(*words):
    """Run a command in this process."""
    out, err, status = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            _command()([str(word) for word in words], prog_name="gasday")
        except SystemExit as stop:
            status = stop.code
    assert "Traceback" not in err.getvalue(), err.getvalue()
    return Result(status, out.buffer.getvalue().decode(), err.getvalue())


@cache
def _empty_ledger():
    """Migrating takes longer than most tests, so it is done once."""
    with TemporaryDirectory() as folder:
        database = Database("sqlite:///gasday.db", Path(folder))
        schema.migrate(database, Path(folder), wall_clock())
        database.close()
        return Path(folder, "gasday.db").read_bytes()


class Gasday:
    """`gasday("run --through 2026-01-14")` checks the exit status, which is 0 unless `status` gives another or None."""

    def __init__(self, folder, first_day="2026-01-14"):
        self.folder, self.config = folder, folder / "gasday.toml"
        self._numbers = count(1)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "gasday.db").write_bytes(_empty_ledger())
        result = invoke("init", folder, "--first-day", first_day)
        assert result.status == 0, result.err

    def __call__(self, line, *more, status=0):
        result = invoke(*shlex.split(line), *more, "--config", self.config)
        assert status in (None, result.status), f"`{line}` exited with {result.status}:\n{result.err}"
        return result

    def rows(self, line, *more, status=0):
        return list(csv.DictReader(io.StringIO(self(line, *more, "--format", "csv", status=status).out)))

    def file(self, content, name="file.csv"):
        """Text is a CSV whose rows may be parted by `|`, to keep a test short. Bytes are written as they are."""
        path = self.folder / f"{next(self._numbers)}-{name}"
        path.write_bytes(content if isinstance(content, bytes) else (content.replace("|", "\n") + "\n").encode())
        return path

    def load(self, feed, content, options="", status=0):
        return self(f"import {feed} {options}", self.file(content, f"{feed}.csv"), status=status)

    def load_case(self, case, *feeds):
        for feed in feeds:
            self(f"import {feed}", CASES / case / f"{feed}.csv")

    def day(self, day="2026-01-14"):
        """Each account's figures."""
        return {row["account"]: row for row in self.rows(f"days --from {day} --to {day}")}

    def usage(self, day="2026-01-14"):
        """Each point's usage."""
        return {row["service_point"]: row for row in self.rows(f"usage --from {day} --to {day}")}

    def newest_import(self):
        return max(int(row["id"]) for row in self.rows("imports"))

    def tables(self):
        """Every row of every table."""
        with closing(sqlite3.connect(self.folder / "gasday.db")) as database:
            names = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            return {name: database.execute(f'SELECT * FROM "{name}"').fetchall() for name in names}

    def configure(self, toml):
        self.config.write_text(f"{self.config.read_text()}\n{toml}\n")

    @contextmanager
    def open(self, clock=wall_clock):
        site = open_site(load_settings(self.config), clock)
        try:
            yield site
        finally:
            site.database.close()
