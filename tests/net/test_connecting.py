"""A host whose first address is dead is reached at its second."""

import socket
from contextlib import ExitStack

import pytest

from gasday.net import connecting, transports
from gasday.settings.destinations import Destination
from tests.servers.http import HttpServer
from tests.servers.mail import MailServer
from tests.servers.sftp import SftpServer


@pytest.fixture
def deaf_port():
    """A port whose queue of connections is full, so that Linux ignores a new one, as a dead machine would."""
    with (
        socket.create_server(("127.0.0.1", 0), backlog=0) as listener,
        socket.create_connection(listener.getsockname()),
    ):
        yield listener.getsockname()[1]


def put_ahead(monkeypatch, *dead_ports):
    look_up = socket.getaddrinfo
    dead = [address for port in dead_ports for address in look_up("127.0.0.1", port, 0, socket.SOCK_STREAM)]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args: dead + look_up(*args))


def test_every_transport_passes_over_a_silent_and_a_refusing_address(tmp_path, monkeypatch, deaf_port, closed_port):
    with ExitStack() as stack:
        web, mail, sftp = (stack.enter_context(each) for each in (HttpServer(), MailServer(), SftpServer(tmp_path)))
        put_ahead(monkeypatch, deaf_port, closed_port)
        monkeypatch.setattr(connecting, "_HEAD_START_SECONDS", 0.02)
        by_mail = Destination(url=mail.url, starttls=False, sender="a@b.example", to=["c@d.example"])
        by_sftp = Destination(url=sftp.url, username="gasco", password=sftp.password, known_hosts=sftp.known_hosts)

        assert "HTTP 200" in transports.probe(Destination(url=web.url))
        assert "answered" in transports.probe(by_mail)
        assert "accepted the login" in transports.probe(by_sftp)


def test_a_host_with_no_live_address_times_out(monkeypatch, deaf_port, closed_port):
    put_ahead(monkeypatch, closed_port)
    with pytest.raises(TimeoutError):
        connecting.connect("127.0.0.1", deaf_port, 0.1)
