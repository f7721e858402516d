import pytest

from gasday.net import mail
from gasday.settings.peers import Peer
from tests.servers.mail import MailServer

CSV = "point,name\r\n.1,Café\n2,no line end".encode()
LOGIN = ("gasco", "s3cr3t-mail")


@pytest.fixture
def server():
    with MailServer() as running:
        yield running


def send(peer, **changes):
    usual = {"key": "key-1", "filename": "dti.csv", "subject": "DTI report", "starttls": False, "seconds": 10}
    people = {"sender": "Gas Desk <gas@a.example>", "to": ["one@b.example", "two@b.example"]}
    return mail.send(peer, CSV, **usual | people | changes)


def test_the_attachment_is_exact_and_the_id_follows_the_key(server):
    assert "250 Queued as 1" in send(Peer(url=server.url))
    send(Peer(url=server.url))
    send(Peer(url=server.url), key="key-2")
    first, again, other = server.messages
    (attachment,) = first.iter_attachments()
    assert (attachment.get_filename(), attachment.get_payload(decode=True)) == ("dti.csv", CSV)
    assert first["Message-ID"] == again["Message-ID"] != other["Message-ID"]
    assert server.recipients[0] == ["one@b.example", "two@b.example"]


@pytest.mark.parametrize("implicit", [False, True])
def test_encrypted_login(server_tls, ca_file, fails, implicit):
    with MailServer(tls=server_tls, implicit=implicit, login=LOGIN) as server:
        login = {"url": server.url, "username": LOGIN[0], "password": LOGIN[1]}
        fails(lambda: send(Peer(**login), starttls=True), "not trusted", transient=False)
        assert server.logins == []
        wrong = Peer(**login | {"password": "s3cr3t-wrong"}, ca_file=ca_file)
        fails(lambda: mail.probe(wrong, starttls=True, seconds=10), "refused the login: 535", transient=False)
        assert "accepted the login" in mail.probe(Peer(**login, ca_file=ca_file), starttls=True, seconds=10)
        assert server.messages == []
        send(Peer(**login, ca_file=ca_file), starttls=True)
        assert len(server.messages) == 1


def test_no_login_or_downgrade_over_a_plain_link(server, fails):
    peer = Peer(url=server.url, username=LOGIN[0], password=LOGIN[1])
    fails(lambda: send(peer, starttls=True), "does not offer STARTTLS", transient=False)
    fails(lambda: send(peer, starttls=False), "never sent unencrypted", transient=False)
    assert server.logins == server.messages == []


@pytest.mark.parametrize(("reply", "transient"), [("550 No such user", False), ("450 Later", True)])
def test_one_refused_recipient_stops_the_send(server, fails, reply, transient):
    server.refuse["two@b.example"] = reply
    assert not fails(lambda: send(Peer(url=server.url)), f"two@b.example: {reply}", transient=transient).is_rejection
    assert server.messages == []


def test_only_a_passing_refusal_is_retried(server, fails):
    server.data_replies = ["554 Spam", "451 Busy"]
    assert fails(lambda: send(Peer(url=server.url)), "554 Spam", transient=False).is_rejection
    send(Peer(url=server.url))
    assert len(server.messages) == 1


@pytest.mark.parametrize("subject", ["a\r\nBcc: x@c.example", "=?utf-8?q?a=0D=0ABcc:_x@c.example?=", "é\u2028Bcc: x"])
def test_a_subject_cannot_add_headers(server, subject):
    send(Peer(url=server.url), subject=subject)
    assert "Bcc" not in server.messages[0]
    assert "Bcc" in server.messages[0]["Subject"]


@pytest.mark.parametrize(
    "change",
    [
        {"sender": "a@a.example\r\nBcc: x@c.example"},
        {"to": ["a\nBcc: x <one@b.example>"]},
        {"to": ["one@b.example, x@c.example"]},
        {"to": []},
        {"filename": "a\r\nBcc: x"},
    ],
)
def test_bad_addresses_and_names_are_refused(server, fails, change):
    fails(lambda: send(Peer(url=server.url), **change), "is no", transient=False)
    assert server.messages == []


def test_a_hang_after_acceptance_still_confirms(server, monkeypatch):
    monkeypatch.setattr("gasday.net.line._COURTESY_SECONDS", 0.05)
    server.hang_on_quit = True
    assert "accepted" in send(Peer(url=server.url))
    assert len(server.messages) == 1


def test_silent_and_absent_servers(silent_port, closed_port, fails, calls_end):
    fails(lambda: send(Peer(url=f"smtp://127.0.0.1:{silent_port}"), seconds=0.2), "timed out", transient=True)
    calls_end()
    fails(lambda: send(Peer(url=f"smtp://127.0.0.1:{closed_port}")), "refused", transient=True)
