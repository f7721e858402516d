import gzip
import io
import logging
import socket
import ssl
import threading
import zipfile
import zlib
from base64 import b64encode
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import pytest
import trustme
from pydantic import SecretStr

from gasday.net import http, tls, transports
from gasday.net.address import locate
from gasday.net.calls import NotFoundError
from gasday.net.http_rules import proxy_for
from gasday.net.parcel import Parcel
from gasday.settings.sources import Source
from tests.servers.http import HttpServer, Reply

CSV = b"point,therms\n" + b"0001,12.5\n" * 50
GZIP = {"Content-Encoding": "gzip"}
DEFLATE = {"Content-Encoding": "deflate"}
CHUNKED = {"Transfer-Encoding": "chunked"}


def zipped():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("sheet", CSV)
    return buffer.getvalue()


@pytest.fixture
def server():
    with HttpServer(lambda request: Reply(body=CSV)) as running:
        yield running


def at(url, **settings):
    """HTTP asks nothing of a destination that a source lacks, so one kind of peer serves both ways."""
    return Source(feed="meter_reads", url=url, **settings)


def peer(server, **settings):
    return at(f"{server.url}/s3cr3t-path?q=s3cr3t-query", **settings)


def fetch(source, seconds=10, limit=10_000, gas_day=None):
    return transports.fetch(source, gas_day, seconds, limit)


def post(destination, seconds=10):
    return transports.send(destination, Parcel(CSV, "key-1", "dti.csv", "DTI report"), seconds)


def test_the_gas_day_goes_into_the_url(server, fails):
    source = at(server.url + "/{gas_day}.csv?day={gas_day}")
    assert fetch(source, gas_day=date(2026, 1, 5)) == [CSV]
    assert server.requests[0].path == "/2026-01-05.csv?day=2026-01-05"
    fails(lambda: fetch(source), "no gas day", transient=False)


def test_nothing_published_yet(server):
    server.answer(Reply(204), Reply(404))
    assert fetch(peer(server)) == []
    with pytest.raises(NotFoundError):
        fetch(peer(server))


def test_other_origins_are_never_called(server, fails):
    with HttpServer() as other:
        server.answer(Reply(body=CSV, headers={"Link": f"<{other.url}/2>; rel=next"}))
        fails(lambda: fetch(peer(server)), "another origin", transient=False)
        server.answer(Reply(302, headers={"Location": other.url + "/s3cr3t"}))
        for call in (fetch, post):
            fails(lambda call=call: call(peer(server)), "redirect", transient=False)
        assert other.requests == []


def test_the_limit_covers_all_pages(server, fails):
    server.respond = lambda request: Reply(body=CSV, headers={} if request.path == "/2" else {"Link": "</2>;rel=next"})
    assert fetch(peer(server), limit=2 * len(CSV)) == [CSV, CSV]
    fails(lambda: fetch(peer(server), limit=2 * len(CSV) - 1), "larger than", transient=False)


def test_a_gzip_bomb_is_refused(server, fails):
    server.answer(Reply(body=gzip.compress(bytes(5_000_000)), headers=GZIP))
    fails(lambda: fetch(peer(server)), "limit of 10,000 bytes", transient=False)


@pytest.mark.parametrize(
    "reply",
    [
        Reply(body=gzip.compress(CSV), headers=GZIP, fault="unframed"),
        Reply(body=gzip.compress(CSV[:9]) + gzip.compress(CSV[9:]), headers=GZIP),
        Reply(body=zlib.compress(CSV), headers=DEFLATE),
        Reply(body=zlib.compress(CSV, wbits=-15), headers=DEFLATE),
        Reply(body=b"%x\r\n%s\r\n0\r\n\r\n" % (len(CSV), CSV), headers=CHUNKED, fault="unframed"),
    ],
)
def test_encodings(server, reply):
    server.answer(reply)
    assert fetch(peer(server), limit=len(CSV)) == [CSV]


@pytest.mark.parametrize("body", [CSV, b'{"rows": []}', zipped()], ids=["csv", "json", "zip"])
def test_a_whole_document_needs_no_length(server, body):
    server.answer(Reply(body=body, fault="unframed"))
    assert fetch(peer(server)) == [body]


@pytest.mark.parametrize(
    "reply",
    [
        Reply(fault="drop"),
        Reply(body=CSV, fault="truncate"),
        Reply(body=b"%x\r\n%s\r\n" % (len(CSV), CSV), headers=CHUNKED, fault="unframed"),
        Reply(body=gzip.compress(CSV)[:-4], headers=GZIP),
        Reply(body=zlib.compress(CSV)[:-4], headers=DEFLATE),
        Reply(body=CSV, headers=GZIP),
        Reply(body=CSV[:-2], fault="unframed"),
        Reply(body=b"", fault="unframed"),
        Reply(body=zipped()[:48], fault="unframed"),
    ],
)
def test_a_cut_off_reply_is_never_believed(server, fails, reply):
    server.answer(reply)
    fails(lambda: fetch(peer(server)), "cut off|damaged", transient=True)
    assert len(server.requests) == 3


@pytest.mark.parametrize("status", [202, 206, 400, 401, 403, 408, 425, 429, 500, 503])
def test_which_statuses_are_retried(server, fails, status):
    server.answer(Reply(status, CSV))
    transient = status >= 408
    fails(lambda: fetch(peer(server)), f"HTTP {status}", transient=transient)
    assert len(server.requests) == (3 if transient else 1)


@pytest.mark.parametrize("status", [302, 400, 401, 403, 404, 405, 409, 413, 422, 429, 500, 503])
def test_a_rejection_of_the_report_is_told_from_a_broken_destination(server, fails, status):
    server.answer(Reply(status, b"contract 7 is unknown"))
    error = fails(lambda: post(peer(server)), f"HTTP {status}", transient=status >= 429)
    assert error.is_rejection is (status in (400, 409, 413, 422))
    assert "contract 7 is unknown" in str(error) or status == 302


def test_a_long_rejection_in_compact_json_keeps_its_first_words(server, fails):
    server.answer(Reply(422, b'{"errors":[' + b'"contract-7-unknown",' * 5000 + b'""]}'))
    assert len(str(fails(lambda: post(peer(server)), "contract-7-unknown", transient=False))) < 300


def test_retry_after(server, fails):
    def wait_for(value):
        server.answer(Reply(429, headers={"Retry-After": value}))
        return fails(lambda: post(peer(server)), "429", transient=True).retry_after

    assert wait_for("120") == 120
    assert 3500 < wait_for(format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)) <= 3600
    assert wait_for("9" * 400) == 86_400
    assert len(server.requests) == 3
    assert wait_for("soon") is None


@pytest.mark.parametrize("fault", ["hang", "drip"])
def test_the_deadline_ends_the_call_and_its_connection(server, fails, eventually, calls_end, fault):
    server.answer(Reply(body=CSV, fault=fault))
    fails(lambda: fetch(peer(server), seconds=0.2), "timed out", transient=True)
    calls_end()
    eventually(lambda: not server.connections)


def test_a_send_abandoned_during_lookup_never_goes_out(server, fails, monkeypatch, calls_end):
    release, look_up = threading.Event(), socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args: release.wait() and look_up(*args))
    fails(lambda: post(peer(server), seconds=0.1), "timed out", transient=True)
    release.set()
    calls_end()
    assert server.requests == []


def test_nobody_listening(closed_port, fails):
    fails(lambda: fetch(at(f"http://a:s3cr3t@127.0.0.1:{closed_port}/s3cr3t")), "refused", transient=True)


def test_logins(server, monkeypatch):
    monkeypatch.setenv("FEED_PASSWORD", "s3cr3t/#@")
    fetch(peer(server, username="gasco", password="${FEED_PASSWORD}", headers={"X-Key": "k ${FEED_PASSWORD}"}))
    for password in ("${FEED_PASSWORD}", "s3cr3t%2F%23%40"):
        fetch(at(server.url.replace("//", f"//gasco:{password}@")))
    sent = [request.headers["Authorization"] for request in server.requests]
    assert sent == ["Basic " + b64encode(b"gasco:s3cr3t/#@").decode()] * 3
    assert server.requests[0].headers["X-Key"] == "k s3cr3t/#@"


def test_unusable_settings(server, fails):
    fails(lambda: fetch(peer(server, token="${NOT_SET_ANYWHERE}")), "NOT_SET_ANYWHERE", transient=False)
    fails(lambda: fetch(peer(server, headers={"X-Key": "s3cr3t\r\nA: b"})), "x-key header", transient=False)
    fails(lambda: fetch(at("http://127.0.0.1:s3cr3t/")), "host and port", transient=False)
    assert server.requests == []


def test_an_echoed_request_leaks_nothing(server, fails, caplog):
    caplog.set_level(logging.INFO)
    server.respond = lambda request: Reply(400, f"bad {request.path}\x1b {request.headers}{'x' * 900}".encode())
    destination = peer(server, username="gasco", password="s3cr3t-word", headers={"X-Key": "s3cr3t-key"})
    message = str(fails(lambda: post(destination), "400 Bad Request: bad", transient=False))
    assert server.requests[0].headers["Authorization"].split()[1] not in message
    assert message.isprintable() and len(message) < 300
    assert "s3cr3t" not in caplog.text


def test_post_repeats_under_one_key(server):
    server.answer(Reply(fault="drop"), Reply(201, b"ticket 42 for\ns3cr3t-token"))
    assert post(peer(server, token="s3cr3t-token")) == "HTTP 201 Created: ticket 42 for ***"
    assert [(sent.method, sent.body, sent.headers["Idempotency-Key"]) for sent in server.requests] == [
        ("POST", CSV, "key-1")
    ] * 2
    assert server.requests[0].headers["Content-Type"] == "text/csv; charset=utf-8"
    assert server.requests[0].headers["Content-Disposition"] == 'attachment; filename="dti.csv"'


@pytest.mark.parametrize("fault", ["drip", "truncate"])
def test_a_2xx_confirms_whatever_becomes_of_its_body(server, fault, monkeypatch):
    monkeypatch.setattr("gasday.net.line._COURTESY_SECONDS", 0.05)
    server.answer(Reply(202, b"ok s3cr3t-token and more", fault=fault))
    receipt = post(peer(server, token="s3cr3t-token"))
    assert receipt.startswith("HTTP 202") and "s3cr3t" not in receipt
    assert len(server.requests) == 1


def test_probe(server, fails):
    for status in (200, 404, 405, 501):
        server.answer(Reply(status))
        assert str(status) in transports.probe(peer(server))
    for status in (301, 401, 403, 500):
        server.answer(Reply(status))
        fails(lambda: transports.probe(peer(server)), f"HTTP {status}", transient=status == 500)
    assert {request.method for request in server.requests} == {"HEAD"}


def test_ping(server, fails, monkeypatch):
    monkeypatch.setenv("HEARTBEAT", server.url + "/s3cr3t")
    http.ping(SecretStr("${HEARTBEAT}"), seconds=10)
    server.answer(Reply(404, b"no check at /s3cr3t"))
    fails(lambda: http.ping(SecretStr("${HEARTBEAT}"), seconds=10), "404", transient=False)


def test_a_private_authority_is_kept_until_its_file_changes(server_tls, ca_file, fails):
    with HttpServer(lambda request: Reply(body=CSV), tls=server_tls) as server:
        fails(lambda: fetch(peer(server)), "not trusted", transient=False)
        assert fetch(peer(server, ca_file=ca_file)) == [CSV]
        assert tls.context("http", ca_file) is tls.context("http", ca_file)
        trustme.CA().cert_pem.write_to_path(ca_file)
        fails(lambda: fetch(peer(server, ca_file=ca_file)), "not trusted", transient=False)
        ca_file.write_text("nonsense")
        fails(lambda: fetch(peer(server, ca_file=ca_file)), "PEM", transient=False)
        ca_file.unlink()
        fails(lambda: fetch(peer(server, ca_file=ca_file)), "cannot read", transient=False)


def test_a_ca_from_a_plain_openssl_command_is_trusted_on_every_python(plain_authority, fails):
    with HttpServer(lambda request: Reply(body=CSV), tls=plain_authority.server_tls) as server:
        fails(lambda: fetch(peer(server)), "name that CA in `ca_file`", transient=False)
        assert fetch(peer(server, ca_file=plain_authority.ca_file)) == [CSV]
        by_name = at(server.url.replace("127.0.0.1", "localhost"), ca_file=plain_authority.ca_file)
        fails(lambda: fetch(by_name), "not trusted: Hostname mismatch", transient=False)


def test_client_certificates(authority, server_tls, ca_file, tmp_path, fails):
    authority.configure_trust(server_tls)
    server_tls.verify_mode = ssl.CERT_REQUIRED
    ours, cert, key = authority.issue_cert("gasco.example"), tmp_path / "cert.pem", tmp_path / "key.pem"
    ours.cert_chain_pems[0].write_to_path(cert)
    ours.private_key_pem.write_to_path(key)
    with HttpServer(tls=server_tls) as server:
        assert post(peer(server, ca_file=ca_file, client_cert=cert, client_key=key)) == "HTTP 200 OK"
        fails(lambda: post(peer(server, ca_file=ca_file)), "127.0.0.1", transient=True)
        fails(lambda: post(peer(server, ca_file=ca_file, client_cert=cert)), "matching", transient=False)
        assert len(server.requests) == 1


def test_the_deadline_cuts_tls_too(server_tls, ca_file, fails, calls_end):
    with HttpServer(lambda request: Reply(fault="drip"), tls=server_tls) as server:
        fails(lambda: fetch(peer(server, ca_file=ca_file), seconds=0.2), "timed out", transient=True)
        calls_end()


def test_proxies_serve_all_but_loopback(server, monkeypatch):
    with HttpServer(lambda request: Reply(body=b"proxied")) as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "inside.invalid")
        assert proxy_for(locate(SecretStr("http://inside.invalid/"))) is None
        assert proxy_for(locate(SecretStr("http://feed.invalid/"))) == proxy.url
        assert fetch(at("http://feed.invalid/a")) == [b"proxied"]
        assert fetch(peer(server)) == [CSV]
