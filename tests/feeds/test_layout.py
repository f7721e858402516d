"""A layout that is set once holds wherever a feed's files come from."""

import os

import pytest

LAYOUT = """
[feeds.meter_reads]
map = { service_point = "Zähler", gas_day = "Tag", quantity = "Menge" }
set = { unit = "therm" }
encoding = "cp850"
decimal = "comma"
dates = "dmy"
"""
FILE = "Zähler;Tag;Menge\n00101;14/01/2026;1.250\n".encode("cp850")


def drop(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "reads.csv").write_bytes(FILE)
    os.utime(folder / "reads.csv", (0, 0))


@pytest.mark.parametrize("way", ["import", "import with an option", "inbox", "source"])
def test_a_feeds_layout(pools, way, monkeypatch):
    monkeypatch.setenv("GASDAY_INBOX__QUIET_SECONDS", "0")
    pools.load_case("worked-day", "weather", "nominations")
    pools.configure(LAYOUT)
    if way == "inbox":
        drop(pools.folder / "inbox/meter_reads")
    elif way == "source":
        pools.configure('[sources.share]\nfeed = "meter_reads"\npath = "share"')
        drop(pools.folder / "share")
    else:
        pools.load("meter_reads", FILE, "" if way == "import" else "--set unit=Dt")
    pools("run --through 2026-01-14")
    assert pools.usage()["00101"]["usage_dt"] == ("1250" if way == "import with an option" else "125")


def test_a_wrong_option_is_a_wrong_call(gasday):
    text = "service_point,gas_day,quantity|P,2026-01-14,1"
    assert "did you mean quantity" in gasday.load("meter_reads", text, "--map quantty=x", status=2).err
    assert "not a known unit" in gasday.load("meter_reads", text, "--set unit=litre", status=2).err
