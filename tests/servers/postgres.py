"""A throwaway PostgreSQL cluster on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psycopg
from psycopg import sql


def _programs():
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].resolve().parent if found else None


class Cluster:
    @staticmethod
    def unavailable():
        return None if _programs() else "PostgreSQL's server programs (initdb, pg_ctl) are not installed"

    def __enter__(self):
        self._folder, self._numbers = Path(tempfile.mkdtemp(prefix="gasday-pg-")), count(1)
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self._run("initdb", "--username=gasday", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C")
        rules = self._folder / "data/pg_hba.conf"
        rules.write_text("host all gasday all trust\nhost all all all scram-sha-256\n")
        self.start()
        return self

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self._folder} -c fsync=off"
        self._run("pg_ctl", "start", "--wait", f"--log={self._folder}/log", f"--options={options}")

    def stop(self, mode):
        self._run("pg_ctl", "stop", f"--mode={mode}")

    def __exit__(self, *_):
        if (self._folder / "data/postmaster.pid").exists():
            self.stop("immediate")
        shutil.rmtree(self._folder)

    def _run(self, program, *words):
        command = [_programs() / program, "-D", self._folder / "data", *words]
        subprocess.run(command, user=self._user, cwd=self._folder, check=True, capture_output=True)

    def new_database(self):
        server, name = f"postgresql://gasday@127.0.0.1:{self.port}", f"site{next(self._numbers)}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def new_login(self, password):
        """A user who must give this password, and a database that it owns. They have one name, which is returned."""
        name = f"user{next(self._numbers)}"
        with psycopg.connect(f"postgresql://gasday@127.0.0.1:{self.port}/postgres", autocommit=True) as connection:
            connection.execute(sql.SQL(f"CREATE ROLE {name} LOGIN PASSWORD {{}}").format(password))
            connection.execute(f"CREATE DATABASE {name} OWNER {name}")
        return name
