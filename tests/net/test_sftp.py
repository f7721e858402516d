"""Faults at chosen moments, from a server that misbehaves to order. test_openssh.py has the real server."""

import errno
import os
import sys

import paramiko
import pytest
from freezegun import freeze_time

from gasday.net import sftp, transports
from gasday.net.listing import Contents, ListedFile
from gasday.net.parcel import Parcel
from gasday.settings.destinations import Destination
from tests.servers.sftp import SftpServer
from tests.support import files_in

CSV = b"0001,12.5\n" * 10_000


@pytest.fixture
def box(tmp_path):
    (tmp_path / "s3cr3t box").mkdir()
    return tmp_path / "s3cr3t box"


@pytest.fixture
def server(box):
    with SftpServer(box.parent) as running:
        yield running


def peer(server, **changes):
    login = {"username": server.username, "password": server.password, "known_hosts": server.known_hosts}
    return Destination(**{"url": server.url + "/s3cr3t%20box"} | login | changes)


def put(destination, body=CSV, seconds=10):
    return transports.send(destination, Parcel(body, "key-1", "dti.csv", "DTI report"), seconds)


def probe(destination, seconds=10):
    return transports.probe(destination.model_copy(update={"timeout_seconds": seconds}))


def test_list_and_read(server, box, eventually):
    (box / "a.csv").write_bytes(CSV)
    os.utime(box / "a.csv", (1000, 1000))
    (box / "empty.csv").touch()
    (box / "folder").mkdir()
    with sftp.open_folder(peer(server), seconds=10) as folder:
        full, empty = folder.list()
        assert full == ListedFile("a.csv", len(CSV), 1000)
        assert folder.read(full) == Contents(CSV)
        assert folder.read(empty) == Contents(b"")
    eventually(lambda: not server.connections)


def test_a_changing_file_is_not_read(server, box):
    for name in "abc":
        (box / name).write_bytes(b"1\n")
    with sftp.open_folder(peer(server), seconds=10) as folder:
        touched, removed, growing = folder.list()
        os.utime(box / "a", (1000, 1000))
        (box / "b").unlink()
        server.before = lambda operation, path: operation == "open" and (box / "c").write_bytes(b"1\n2\n")
        assert [folder.read(file) for file in (touched, removed, growing)] == [None] * 3


def test_put_confirms_a_repeat_and_never_overwrites(server, box, fails):
    (box / ".dti.csv.part").write_bytes(CSV * 2)
    opened = []
    server.before = lambda operation, path: operation == "open" and opened.append(path)
    assert "wrote dti.csv" in put(peer(server))
    assert opened == ["/s3cr3t box/.dti.csv.part"]
    assert "already" in put(peer(server))
    fails(lambda: put(peer(server), CSV[::-1]), "never overwritten", transient=False)
    assert files_in(box) == {"dti.csv": CSV}


def test_a_file_that_appears_during_the_upload_is_kept(server, box, fails):
    server.before = lambda operation, path: operation == "open" and (box / "dti.csv").write_bytes(b"theirs")
    fails(lambda: put(peer(server)), "never overwritten", transient=False)
    assert files_in(box) == {"dti.csv": b"theirs"}


def test_a_connection_lost_at_the_rename_is_retried(server, box):
    server.before = lambda operation, path: operation == "rename" and len(server.logins) == 1 and server.drop()
    put(peer(server))
    assert len(server.logins) == 2
    assert files_in(box) == {"dti.csv": CSV}


def refuse(server, code, *operations):
    def before(operation, path):
        if operation in operations:
            raise OSError(code, "refused")

    server.before = before


def test_a_rename_that_fails_with_no_reason_given_is_done_without(server, box):
    refuse(server, errno.EIO, "rename")
    assert "wrote" in put(peer(server))
    assert files_in(box) == {"dti.csv": CSV}


@pytest.mark.parametrize("moment", ["write", "close"])
def test_an_upload_that_the_server_does_not_confirm_is_not_delivered(server, box, fails, moment):
    refuse(server, errno.ENOSPC, moment)
    fails(lambda: put(peer(server, rename=False)), "Failure", transient=True)
    assert files_in(box) == {}


def test_our_own_broken_upload_is_replaced_in_a_box_that_shows_nothing(server, box):
    def before(operation, path):
        if operation in ("stat", "rename", "remove"):
            raise PermissionError(errno.EACCES, "refused")
        if operation == "write" and len(server.logins) == 1 and (box / "dti.csv").stat().st_size:
            server.drop()

    server.before = before
    put(peer(server))
    assert len(server.logins) == 2
    assert files_in(box) == {"dti.csv": CSV}


def test_no_login_is_sent_to_an_unproven_host(server, fails):
    server.host_key = paramiko.ECDSAKey.generate()
    fails(lambda: put(peer(server)), "does not match", transient=False)
    server.known_hosts.write_text("")
    fails(lambda: put(peer(server)), "no key for", transient=False)
    server.known_hosts.unlink()
    fails(lambda: put(peer(server)), "cannot read", transient=False)
    assert server.logins == []


def test_probe(server, box, fails):
    in_url = server.url.replace("//", f"//{server.username}@") + "/~/s3cr3t%20box"
    with freeze_time("2026-01-05"):
        assert "accepted the login" in probe(peer(server, url=in_url, username=None))
    fails(lambda: probe(peer(server, password="s3cr3t-wrong")), "refused the login", transient=False)
    fails(lambda: probe(peer(server, password=None)), "needs a username", transient=False)
    fails(lambda: probe(peer(server, url=server.url + "/s3cr3t-gone")), "no such", transient=False)
    assert files_in(box) == {}


def test_a_hang_ends_at_the_deadline(server, fails, calls_end):
    server.before = lambda operation, path: server.stopping.wait()
    fails(lambda: put(peer(server), seconds=0.4), "timed out", transient=True)
    calls_end()


def test_an_idle_connection_is_cut_at_the_deadline(server, fails, eventually):
    def linger():
        with sftp.open_folder(peer(server), seconds=0.4) as folder:
            eventually(lambda: not server.connections)
            folder.list()

    fails(linger, "timed out", transient=True)


def test_silent_and_absent_servers(server, silent_port, closed_port, fails, calls_end):
    fails(lambda: probe(peer(server, url=f"sftp://127.0.0.1:{silent_port}"), 0.2), "timed out", transient=True)
    calls_end()
    fails(lambda: probe(peer(server, url=f"sftp://127.0.0.1:{closed_port}")), "refused", transient=True)


def test_the_missing_extra_is_named(server, fails, monkeypatch):
    monkeypatch.setitem(sys.modules, "paramiko", None)
    monkeypatch.delitem(sys.modules, "gasday.net.ssh", raising=False)
    fails(lambda: probe(peer(server)), "`sftp` extra", transient=False)
