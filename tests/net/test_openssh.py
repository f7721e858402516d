"""SFTP against OpenSSH's own server."""

import os
import subprocess

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, PublicFormat

from gasday.net import sftp, transports
from gasday.net.parcel import Parcel
from gasday.settings.destinations import Destination
from tests.servers.openssh import HOST_KEY_TYPES, PASSWORD, OpenSsh
from tests.support import files_in, unavailable

pytestmark = pytest.mark.slow

CSV = b"0001,12.5\n" * 10_000
WEATHER = b"gas_day,hdd\n2026-01-14,35\n"
NEW_KEY = {
    "rsa": lambda: rsa.generate_private_key(65537, 2048),
    "ecdsa": lambda: ec.generate_private_key(ec.SECP256R1()),
    "ed25519": ed25519.Ed25519PrivateKey.generate,
}


@pytest.fixture(scope="module")
def sshd():
    if reason := OpenSsh.unavailable():
        unavailable(reason)
    with OpenSsh() as running:
        yield running


@pytest.fixture
def box(sshd):
    return sshd.new_box()


@pytest.fixture
def peer(sshd, box):
    def make(account="gasco", **changes):
        usual = {"password": PASSWORD, "known_hosts": sshd.known_hosts}
        return Destination(url=f"sftp://{account}@127.0.0.1:{sshd.port}{box}", **usual | changes)

    return make


@pytest.fixture
def new_key(sshd, tmp_path):
    """Makes a key file that the server accepts."""

    def make(kind="ed25519", form=PrivateFormat.OpenSSH, passphrase=None):
        key = NEW_KEY[kind]()
        sshd.authorize(public_line(key))
        lock = (
            serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
        )
        (tmp_path / "key").write_bytes(key.private_bytes(Encoding.PEM, form, lock))
        return tmp_path / "key"

    return make


@pytest.fixture
def source(gasday, sshd, box):
    """A site that pulls weather from the box. More settings can be appended."""
    login = f'password = "{PASSWORD}"\nknown_hosts = "{sshd.known_hosts}"'
    url = f"sftp://gasco@127.0.0.1:{sshd.port}{box}"
    gasday.configure(f'[sources.noaa]\nfeed = "weather"\nurl = "{url}"\n{login}\nquiet_seconds = 0')
    return gasday


def public_line(key):
    return key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH).decode()


def send(destination, body=CSV):
    return transports.send(destination, Parcel(body, "key-1", "dti.csv", "DTI report"), 30)


def pull(site):
    """How many files a run imports."""
    before = len(site.rows("imports"))
    site("run --through 2026-01-13")
    return len(site.rows("imports")) - before


@pytest.mark.parametrize("account", ["gasco", "no-rename", "no-read", "blind", "upload-only"])
def test_every_kind_of_drop_box_takes_a_report_and_none_is_overwritten(peer, box, fails, account):
    assert ("forbid renaming" in transports.probe(peer(account))) is (account in ("no-rename", "upload-only"))
    assert files_in(box) == {}
    assert "wrote dti.csv" in send(peer(account))
    assert files_in(box) == {"dti.csv": CSV}
    fails(lambda: send(peer(account), CSV[::-1]), "already has", transient=False)
    assert (box / "dti.csv").read_bytes() == CSV


def test_an_upload_that_was_cut_short_is_finished(peer, box):
    send(peer("no-rename"), CSV[:4096])
    assert "wrote" in send(peer("no-rename"))
    assert "already" in send(peer("no-rename"))
    assert files_in(box) == {"dti.csv": CSV}


def test_a_box_that_takes_nothing_confirms_nothing(peer, box, fails):
    fails(lambda: send(peer("read-only")), "permission denied", transient=False)
    assert files_in(box) == {}


@pytest.mark.parametrize("kind", HOST_KEY_TYPES)
def test_any_one_host_key_is_found_among_old_keys_markers_and_rubbish(sshd, peer, tmp_path, kind):
    old = public_line(NEW_KEY["ed25519" if kind == "rsa" else kind]())
    lines = [
        "# a comment",
        f"@cert-authority *.example {old}",
        f"@revoked * {public_line(NEW_KEY['ed25519']())}",
        "a line that means nothing",
        *([] if kind == "rsa" else [f"{sshd.name} {old}"]),
        f"other.example,{sshd.name} {sshd.host_keys[kind]} a comment",
    ]
    (tmp_path / "hosts").write_text("\n".join(lines))
    assert "accepted the login" in transports.probe(peer(known_hosts=tmp_path / "hosts"))


def test_hashed_names_and_patterns(sshd, peer, tmp_path, fails):
    hosts, key = tmp_path / "hosts", sshd.host_keys["ed25519"]
    hosts.write_text(f"{sshd.name} {key}\n")
    subprocess.run(["ssh-keygen", "-H", "-f", hosts], check=True, capture_output=True)
    for text in (hosts.read_text(), f"[127.0.0.?]:* {key}"):
        hosts.write_text(text)
        assert "accepted the login" in transports.probe(peer(known_hosts=hosts))
    for text, problem in (
        (f"*,!{sshd.name} {key}", "no key for"),
        (f"{sshd.name} {key}\n@revoked * {key}", "revoked"),
        (f"@cert-authority * {key}", "only a @cert-authority"),
    ):
        hosts.write_text(text)
        fails(lambda: transports.probe(peer(known_hosts=hosts)), problem, transient=False)


@pytest.mark.parametrize(
    ("kind", "form"),
    [
        *((kind, PrivateFormat.PKCS8) for kind in NEW_KEY),
        ("ed25519", PrivateFormat.OpenSSH),
        ("ecdsa", PrivateFormat.TraditionalOpenSSL),
    ],
)
def test_each_form_of_private_key(peer, new_key, kind, form):
    assert "accepted the login" in transports.probe(peer(private_key=new_key(kind, form), password=None))


def test_an_encrypted_key_takes_passphrase_or_else_password(peer, new_key, fails):
    key = new_key(form=PrivateFormat.PKCS8, passphrase="s3cr3t-phrase")
    assert "accepted" in transports.probe(peer(private_key=key, password="s3cr3t-phrase"))
    assert "accepted" in transports.probe(peer("key-first", private_key=key, passphrase="s3cr3t-phrase"))
    fails(lambda: transports.probe(peer(private_key=key)), "`passphrase` is missing or wrong", transient=False)


@pytest.mark.parametrize("account", ["key-first", "password-first"])
def test_a_server_may_want_both_a_key_and_a_password(peer, new_key, fails, account):
    key = new_key()
    assert "accepted the login" in transports.probe(peer(account, private_key=key))
    fails(lambda: transports.probe(peer(account, private_key=key, password=None)), "asks for password", transient=False)


def test_links_are_followed_and_no_odd_name_stops_the_rest(peer, box, source):
    (box / "archive").mkdir()
    (box / "archive/a.csv").write_bytes(WEATHER)
    (box / "latest.csv").symlink_to("archive/a.csv")
    (box / "dangling.csv").symlink_to("nowhere")
    (box / "to-a-folder").symlink_to("archive")
    (box / os.fsdecode(b"m\xe9t\xe9o.csv")).write_bytes(WEATHER.replace(b"01-14", b"01-15"))
    with sftp.open_folder(peer(), 30) as folder:
        assert [os.fsencode(file.name) for file in folder.list()] == [b"latest.csv", b"m\xe9t\xe9o.csv"]
    assert [pull(source), pull(source)] == [2, 0]


def test_a_stalled_upload_is_left_until_it_ends_or_is_old(box, source):
    (box / "a.csv").write_bytes(WEATHER[:-2])
    assert pull(source) == 0
    (box / "a.csv").write_bytes(WEATHER)
    assert pull(source) == 1
    (box / "b.csv").write_bytes(b"gas_day,hdd\n2026-01-15,31")
    os.utime(box / "b.csv", (1e9, 1e9))
    assert pull(source) == 1


def test_with_a_ready_suffix_a_file_waits_for_a_marker_that_is_no_older(box, source):
    source.configure('ready_suffix = ".done"')
    (box / "a.csv").write_bytes(WEATHER.strip())
    assert pull(source) == 0
    (box / "a.done").touch()
    os.utime(box / "a.done", (1e9, 1e9))
    assert pull(source) == 0
    (box / "a.csv.done").touch()
    assert pull(source) == 1


def test_check_fails_a_source_that_may_not_be_listed(source):
    source.config.write_text(source.config.read_text().replace("gasco@", "no-read@"))
    (row,) = (row for row in source.rows("check", status=1) if row["check"] == "source noaa")
    assert row["result"] == "failed"
    assert "cannot list the folder" in row["detail"]
