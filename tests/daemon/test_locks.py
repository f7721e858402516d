"""A database that somebody else has locked."""

import json
import subprocess
import sys

import psycopg
import pytest

from gasday.store.database import Patience, StoreError

HOLD = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('BEGIN IMMEDIATE'); print(flush=True); input()"


def test_status_names_the_holder_and_does_not_blame_the_daemon(pools):
    command = [sys.executable, "-c", HOLD, pools.folder / "gasday.db"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        facts = json.loads(pools("status --format json", status=1).out)
        holder.communicate(b"\n")

    assert facts["verdict"] == "at risk"
    assert facts["problems"][0]["what"].startswith(f"the database is locked by process {holder.pid} (python")


def test_postgres_names_whoever_has_locked_a_table(postgres, gasday):
    with gasday.open() as site, psycopg.connect(postgres, application_name="pgAdmin") as stranger:
        site.database.patience = Patience(with_others=0.1)
        stranger.execute("LOCK TABLE entries")

        named = f"locked by pgAdmin, as gasday .* process {stranger.info.backend_pid}"
        with pytest.raises(StoreError, match=named), site.database.read() as tx:
            tx.rows("SELECT * FROM entries")


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_stop_ends_the_wait_for_another_writer(database, request):
    if database == "postgres":
        request.getfixturevalue("postgres")
    gasday = request.getfixturevalue("gasday")
    with gasday.open() as first, gasday.open() as second, first.database.write():
        second.database.stopping.set()

        with pytest.raises(StoreError, match="is locked by"), second.database.write():
            pass
