import os
import tempfile
from pathlib import Path

import pytest

from gasday.net import shares

MOUNTED = Path("/dev/shm")


@pytest.fixture
def tmp_path():
    """The site must not be on the file system that stands for the share, where other tests' sites are."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@pytest.fixture
def share():
    """A folder on a file system that is really mounted."""
    if not os.path.ismount(MOUNTED):
        pytest.skip(f"{MOUNTED} is not a mount point here")
    with tempfile.TemporaryDirectory(dir=MOUNTED) as folder:
        yield Path(folder)


def checked(site, name, status=0):
    return next(row["detail"] for row in site.rows("check", status=status) if row["check"] == name)


def test_nothing_is_delivered_to_or_read_from_a_share_that_is_not_mounted(worked, tmp_path):
    (absent := tmp_path / "share").mkdir()
    guarded = f'path = "{absent}/dti"\nmount_point = "{absent}"'
    worked.configure(f'[destinations.share]\n{guarded}\n[sources.share]\nfeed = "weather"\n{guarded}')

    run = worked("run --through 2026-01-14", status=1)

    assert list(absent.iterdir()) == []
    assert [event["destination"] for event in run.events("report.delivered")] == ["dti"]
    for event in ("delivery.failed", "source.failed"):
        assert "nothing is mounted" in run.events(event)[0]["message"]
    assert "nothing is mounted" in checked(worked, "destination share", status=1)


def test_check_suggests_the_guard_for_a_share_alone_and_it_then_lets_reports_through(worked, share):
    worked.configure(f'[destinations.share]\npath = "{share}/dti"')
    assert "mount_point" not in checked(worked, "destination dti")
    assert f'mount_point = "{MOUNTED}"' in checked(worked, "destination share")

    worked.configure(f'mount_point = "{MOUNTED}"')
    assert "mount_point" not in checked(worked, "destination share")
    worked("run --through 2026-01-14")
    assert [file.name for file in (share / "dti").iterdir()] == ["csc-2026-01-14-r1.csv"]


def test_a_share_that_fstab_names_is_recognised_while_it_is_not_mounted(gasday, tmp_path, monkeypatch):
    (tmp_path / "fstab").write_text(f"# a comment\n//files/dti {tmp_path}/the\\040share cifs defaults 0 0\n")
    monkeypatch.setattr(shares, "_TO_BE_MOUNTED", tmp_path / "fstab")
    gasday.configure(f'[destinations.share]\npath = "{tmp_path}/the share/out"')
    assert f'nothing is mounted there now: set mount_point = "{tmp_path}/the share"' in checked(
        gasday, "destination share"
    )


def test_a_guard_on_some_other_mount_is_refused(gasday, share):
    gasday.configure(f'[destinations.share]\npath = "elsewhere"\nmount_point = "{MOUNTED}"')
    assert "not inside" in checked(gasday, "destination share", status=1)
