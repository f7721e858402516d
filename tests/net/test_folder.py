import errno
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from gasday.net import folder, transports
from gasday.net.parcel import Parcel
from gasday.settings.destinations import Destination
from tests.support import files_in


def put(place, body=b"a,b\n", filename="dti.csv", seconds=10):
    return transports.send(Destination(path=place), Parcel(body, "key-1", filename, "DTI report"), seconds)


def failing(code):
    def call(*_):
        raise OSError(code, os.strerror(code))

    return call


def test_a_write_replaces_the_file_with_ordinary_permissions(tmp_path):
    (tmp_path / "plain").write_bytes(b"")
    for body in (b"old", b"new"):
        folder.write_atomically(tmp_path / "status", body)
    assert files_in(tmp_path) == {"plain": b"", "status": b"new"}
    assert (tmp_path / "status").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_full_disk_leaves_things_as_they_were(tmp_path, monkeypatch, fails):
    folder.write_atomically(tmp_path / "status", b"old")
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(OSError):
        folder.write_atomically(tmp_path / "status", b"new")
    fails(lambda: put(tmp_path), "No space left", transient=True)
    assert files_in(tmp_path) == {"status": b"old"}


def test_writers_at_once_do_not_mix(tmp_path):
    bodies = [bytes([n]) * 10_000 for n in range(8)]

    def write_and_read(body):
        folder.write_atomically(tmp_path / "status", body)
        return (tmp_path / "status").read_bytes()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(write_and_read, bodies * 3)) <= set(bodies)
    assert list(files_in(tmp_path)) == ["status"]


def test_what_a_killed_writer_left_is_cleared(tmp_path, fails):
    (tmp_path / ".dti.csv.part").write_bytes(b"half of a longer file")
    put(tmp_path)
    (tmp_path / ".dti.csv.part").hardlink_to(tmp_path / "dti.csv")
    fails(lambda: put(tmp_path, b"other"), "never overwritten", transient=False)
    assert files_in(tmp_path) == {"dti.csv": b"a,b\n"}


@pytest.mark.parametrize("hard_links", [True, False])
def test_put_confirms_a_repeat_and_never_overwrites(tmp_path, fails, monkeypatch, hard_links):
    if not hard_links:
        monkeypatch.setattr(Path, "hardlink_to", failing(errno.EPERM))
    place = tmp_path / "out" / "dti"
    assert "wrote" in put(place)
    assert "already" in put(place)
    fails(lambda: put(place, b"c,d\n"), "never overwritten", transient=False)
    assert files_in(place) == {"dti.csv": b"a,b\n"}


@pytest.mark.parametrize("filename", ["", "..", "../dti.csv", "a\nb"])
def test_only_plain_names(tmp_path, fails, filename):
    fails(lambda: put(tmp_path / "out", filename=filename), "plain file name", transient=False)


def test_a_dead_mount_traps_one_thread_at_most(tmp_path, monkeypatch, fails, calls_end):
    release, trapped = threading.Event(), []
    monkeypatch.setattr(os, "fsync", lambda _: trapped.append(1) or release.wait())
    for day in range(3):
        fails(lambda day=day: put(tmp_path, filename=f"{day}.csv", seconds=0.05), "timed out", transient=True)
    assert len(trapped) <= 1
    release.set()
    calls_end()


def test_probe_leaves_nothing(tmp_path, fails):
    assert "writable" in folder.probe(tmp_path, seconds=10)
    assert "can be created" in folder.probe(tmp_path / "new" / "deep", seconds=10)
    assert files_in(tmp_path) == {}
    (tmp_path / "file").touch()
    fails(lambda: folder.probe(tmp_path / "file", seconds=10), "Not a directory", transient=True)
