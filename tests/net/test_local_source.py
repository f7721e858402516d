import os
from datetime import UTC, datetime

import pytest

from gasday.feeds.sources import folder
from gasday.feeds.sources.arrival import PollResult
from gasday.feeds.sources.poll import poll_source
from gasday.net import shares
from gasday.net.calls import Deadline
from gasday.settings.sources import Source

WHOLE = b"gas_day,hdd\n2026-01-14,35\n"


def poll(path, **settings):
    polled = PollResult()
    poll_source(polled, "share", Source(feed="weather", path=path, quiet_seconds=0, **settings), {}, [], Deadline(30))
    assert polled.failures == {}
    return sorted(arrival.item for arrival in polled.arrivals)


def test_a_link_that_leads_nowhere_stops_nothing(tmp_path):
    (tmp_path / "a.csv").write_bytes(WHOLE)
    for name, target in (("link.csv", "a.csv"), ("loop.csv", "loop.csv"), ("dangling.csv", "nowhere")):
        (tmp_path / name).symlink_to(target)
    assert sorted(file.name for file in folder.listing(tmp_path)) == ["a.csv", "link.csv"]


@pytest.mark.parametrize("part", [WHOLE[:-2], b"", b'[{"hdd": 3', b"PK\x03\x04 and no directory\n"])
def test_on_a_share_a_file_that_breaks_off_is_given_time(tmp_path, tmp_path_factory, monkeypatch, part):
    (tmp_path / "whole").write_bytes(WHOLE)
    (tmp_path / "part").write_bytes(part)
    (mounts := tmp_path_factory.mktemp("proc") / "mounts").write_text(f"files:/in {tmp_path} nfs4 rw 0 0\n")
    monkeypatch.setattr(shares, "_MOUNTED", mounts)
    assert poll(tmp_path) == ["whole"]
    assert poll(tmp_path, stall_seconds=0) == ["part", "whole"]
    os.utime(tmp_path / "part", (1e9, 1e9))
    assert poll(tmp_path) == ["part", "whole"]


def test_our_own_closed_file_needs_no_line_end(tmp_path):
    (tmp_path / "a.csv").write_bytes(WHOLE.strip())
    assert poll(tmp_path) == ["a.csv"]


@pytest.mark.parametrize("letter", ["a", "é", "気"])
def test_a_file_with_the_longest_name_is_put_away(tmp_path, letter):
    (tmp_path / (letter * (251 // len(letter.encode())) + ".csv")).write_bytes(WHOLE)
    (file,) = folder.listing(tmp_path)
    folder.put_away(tmp_path, file.name, file.stamp, datetime(2026, 1, 15, tzinfo=UTC), "it is wrong")
    kept, reason = sorted((tmp_path / "refused").iterdir())
    assert kept.name.endswith(f"{letter}.csv")
    assert (kept.read_bytes(), reason.read_text()) == (WHOLE, "it is wrong\n")
