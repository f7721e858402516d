import os
import socket
from contextlib import closing
from urllib.parse import quote

import psycopg
import pytest

from gasday.settings.database import Database as DatabaseSettings
from gasday.store.database import Database

PASSWORD = "s3cr3t@tail%41/?#:& +é"


@pytest.fixture(scope="module")
def login(cluster):
    return cluster.new_login(PASSWORD)


def ask(url, query, folder):
    with closing(Database(DatabaseSettings(url=url).revealed_url(), folder)) as database, database.write() as tx:
        return tx.connection.exec_driver_sql(query).scalar()


@pytest.mark.parametrize(
    ("url", "secret"),
    [
        ("postgresql://USER:${db}@SERVER", PASSWORD),
        ("postgresql://USER@SERVER?password=${db}&application_name=a@127.0.0.1", PASSWORD),
        ("postgresql://USER:${db}@SERVER?application_name=a@127.0.0.1", quote(PASSWORD, safe="")),
        (f"postgresql://USER:{quote(PASSWORD, safe='')}@SERVER", ""),
        (f"postgresql://USER:{PASSWORD.replace('%', '%25')}@SERVER", ""),
        ("${db}", f"postgresql://USER:{PASSWORD.replace('%', '%25')}@SERVER"),
    ],
    ids=["a secret", "an option", "a secret stored quoted", "quoted", "bare", "in a URL that is a secret"],
)
def test_a_password_may_hold_anything(cluster, login, monkeypatch, tmp_path, url, secret):
    url, secret = (
        text.replace("USER", login).replace("SERVER", f"127.0.0.1:{cluster.port}/{login}") for text in (url, secret)
    )
    monkeypatch.setenv("db", secret)
    assert ask(url, "SELECT current_user", tmp_path) == login


@pytest.mark.parametrize("written", ["${db}", "wrong@leaked%cd"])
def test_no_part_of_a_wrong_password_is_shown(cluster, login, gasday, monkeypatch, written):
    monkeypatch.setenv("db", "wrong@leaked%cd")
    monkeypatch.setenv("GASDAY_DATABASE__URL", f"postgresql://{login}:{written}@127.0.0.1:{cluster.port}/{login}")
    said = gasday("days", status=1).err
    assert "password authentication failed" in said
    assert "leaked" not in said


def test_a_writer_reads_what_is_committed_whatever_the_server_s_default(cluster, tmp_path):
    url = cluster.new_database()
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"ALTER DATABASE {connection.info.dbname} SET default_transaction_isolation = serializable")
    assert ask(url, "SHOW transaction_isolation", tmp_path) == "read committed"
    assert ask(url, "SHOW default_transaction_isolation", tmp_path) == "read committed"


@pytest.mark.parametrize(("options", "milliseconds"), [("", 30_000), ("?tcp_user_timeout=5000", 5000)])
def test_the_kernel_is_told_to_give_up_on_a_cut_connection(cluster, tmp_path, options, milliseconds):
    with closing(Database(cluster.new_database() + options, tmp_path)) as database, database.read() as tx:
        with socket.socket(fileno=os.dup(tx.connection.connection.fileno())) as ours:
            assert ours.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == milliseconds
        assert tx.connection.exec_driver_sql("SHOW tcp_user_timeout").scalar() == "30000"
