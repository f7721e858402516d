import socket
import ssl
import subprocess
import threading
import time
import traceback
from types import SimpleNamespace

import pytest
import trustme

from gasday.net import calls
from gasday.net.calls import PeerError


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(calls, "_FIRST_WAIT", 0.001)


@pytest.fixture(scope="session")
def authority():
    return trustme.CA()


@pytest.fixture
def ca_file(authority, tmp_path):
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    return tmp_path / "ca.pem"


@pytest.fixture
def server_tls(authority):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    return context


@pytest.fixture(scope="session")
def plain_authority(tmp_path_factory):
    """A private CA as most guides make one, with no key usage, and a server's TLS context under it."""
    folder = tmp_path_factory.mktemp("authority")
    (folder / "server.ext").write_text("subjectAltName=IP:127.0.0.1\n")
    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    for command in (
        f"req -x509 {new_key} -subj /CN=ca -keyout ca.key -out ca.pem",
        f"req {new_key} -subj /CN=server -keyout server.key -out server.csr",
        "x509 -req -in server.csr -CA ca.pem -CAkey ca.key -set_serial 2 -extfile server.ext -out server.pem",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "server.pem", folder / "server.key")
    return SimpleNamespace(ca_file=folder / "ca.pem", server_tls=context)


@pytest.fixture
def closed_port():
    """A port that is ours, where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def silent_port():
    """A port that takes connections and never speaks."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


@pytest.fixture
def fails():
    """Checks a call's PeerError, and that nothing marked "s3cr3t" shows even in its traceback."""

    def check(call, match, *, transient):
        with pytest.raises(PeerError, match=match) as caught:
            call()
        assert caught.value.transient is transient
        shown = "".join(traceback.format_exception(caught.value, limit=0))
        assert "s3cr3t" not in shown
        assert "another exception" not in shown
        return caught.value

    return check


@pytest.fixture
def eventually():
    def wait(condition):
        for _ in range(1000):
            if condition():
                return
            time.sleep(0.01)
        pytest.fail("it never happened")

    return wait


@pytest.fixture
def calls_end(eventually):
    """Waits until the threads of every call made in this test have ended."""
    before = set(threading.enumerate())
    return lambda: eventually(lambda: all(t in before or t.name != "gasday-call" for t in threading.enumerate()))
