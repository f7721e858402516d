import pytest

from gasday.net import mail, transports
from gasday.net.parcel import Parcel
from gasday.settings.destinations import Destination
from tests.servers.mail import MailServer

CSV = "point,name\r\n.1,Café\n2,no line end".encode()
LOGIN = ("gasco", "s3cr3t-mail")


@pytest.fixture
def server():
    with MailServer() as running:
        yield running


def desk(url, **changes):
    people = {"sender": "Gas Desk <gas@a.example>", "to": ["one@b.example", "two@b.example"]}
    return Destination(url=url, **people | {"starttls": False} | changes)


def send(destination, seconds=10, **changes):
    return transports.send(destination, Parcel(CSV, "key-1", "dti.csv", "DTI report")._replace(**changes), seconds)


def test_the_attachment_is_exact_and_the_id_follows_the_key(server):
    assert "250 Queued as 1" in send(desk(server.url))
    send(desk(server.url))
    send(desk(server.url), key="key-2")
    first, again, other = server.messages
    (attachment,) = first.iter_attachments()
    assert (attachment.get_filename(), attachment.get_payload(decode=True)) == ("dti.csv", CSV)
    assert first["Message-ID"] == again["Message-ID"] != other["Message-ID"]
    assert server.recipients[0] == ["one@b.example", "two@b.example"]


@pytest.mark.parametrize("implicit", [False, True])
def test_encrypted_login(server_tls, ca_file, fails, implicit):
    with MailServer(tls=server_tls, implicit=implicit, login=LOGIN) as server:
        login = {"url": server.url, "username": LOGIN[0], "password": LOGIN[1], "starttls": True}
        fails(lambda: send(desk(**login)), "not trusted", transient=False)
        assert server.logins == []
        wrong = desk(**login | {"password": "s3cr3t-wrong"}, ca_file=ca_file)
        fails(lambda: transports.probe(wrong), "refused the login: 535", transient=False)
        assert "accepted the login" in transports.probe(desk(**login, ca_file=ca_file))
        assert server.messages == []
        send(desk(**login, ca_file=ca_file))
        assert len(server.messages) == 1


def test_no_login_or_downgrade_over_a_plain_link(server, fails):
    login = {"username": LOGIN[0], "password": LOGIN[1]}
    fails(lambda: send(desk(server.url, **login, starttls=True)), "does not offer STARTTLS", transient=False)
    fails(lambda: send(desk(server.url, **login)), "never sent unencrypted", transient=False)
    assert server.logins == server.messages == []


@pytest.mark.parametrize(("reply", "transient"), [("550 No such user", False), ("450 Later", True)])
def test_one_refused_recipient_stops_the_send(server, fails, reply, transient):
    server.refuse["two@b.example"] = reply
    assert not fails(lambda: send(desk(server.url)), f"two@b.example: {reply}", transient=transient).is_rejection
    assert server.messages == []


def test_only_a_passing_refusal_is_retried(server, fails):
    server.data_replies = ["554 Spam", "451 Busy"]
    assert fails(lambda: send(desk(server.url)), "554 Spam", transient=False).is_rejection
    send(desk(server.url))
    assert len(server.messages) == 1


@pytest.mark.parametrize("subject", ["a\r\nBcc: x@c.example", "=?utf-8?q?a=0D=0ABcc:_x@c.example?=", "é\u2028Bcc: x"])
def test_a_subject_cannot_add_headers(server, subject):
    send(desk(server.url), subject=subject)
    assert "Bcc" not in server.messages[0]
    assert "Bcc" in server.messages[0]["Subject"]


@pytest.mark.parametrize(
    "change",
    [
        {"sender": "a@a.example\r\nBcc: x@c.example"},
        {"to": ["a\nBcc: x <one@b.example>"]},
        {"to": ["one@b.example, x@c.example"]},
    ],
)
def test_bad_addresses_and_names_are_refused(server, fails, change):
    fails(lambda: send(desk(server.url, **change)), "is not a mail address", transient=False)
    fails(lambda: send(desk(server.url), filename="a\r\nBcc: x"), "is not a plain file name", transient=False)
    assert server.messages == []


def test_a_hang_after_acceptance_still_confirms(server, monkeypatch):
    monkeypatch.setattr("gasday.net.line._COURTESY_SECONDS", 0.05)
    server.hang_on_quit = True
    assert "accepted" in send(desk(server.url))
    assert len(server.messages) == 1


def test_silent_and_absent_servers(silent_port, closed_port, fails, calls_end):
    fails(lambda: send(desk(f"smtp://127.0.0.1:{silent_port}"), seconds=0.2), "timed out", transient=True)
    calls_end()
    fails(lambda: send(desk(f"smtp://127.0.0.1:{closed_port}")), "refused", transient=True)


def test_a_failure_on_the_default_port_says_which_port_that_is(closed_port, silent_port, fails, monkeypatch):
    for port in (closed_port, silent_port):
        monkeypatch.setitem(mail._PORTS, "smtp", port)
        fails(lambda: send(desk("smtp://127.0.0.1"), seconds=0.2), "no port means 587.*:25", transient=True)
    stated = fails(lambda: send(desk(f"smtp://127.0.0.1:{closed_port}")), "refused", transient=True)
    assert "no port" not in str(stated)
