"""A layout that is set once holds wherever a feed's files come from."""

import os
import re

import pytest

from gasday.feeds.catalog import FEEDS
from tests.feeds.reading import SAMPLES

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


POSTING = (
    "Loc Name,Pool,Flow Date,Svc Req K,Qty (therms),Posted|Mendon,ALDER-L,1/14/26,T1,6100,9:00|Elsewhere,B,x,T2,1,"
)
OPTIONS = "--map 'contract=Svc Req K' --set pipeline=empire --where 'Loc Name=Mendon'"


def test_a_dry_run_shows_how_the_file_is_understood_and_the_settings_to_paste(pools):
    shown = pools.load("nominations", POSTING, f"{OPTIONS} --dry-run").out

    lines = [" ".join(line.split()) for line in shown.splitlines()]
    assert {"Svc Req K contract", "Posted skipped", "Loc Name chooses the rows", "unit = therm"} <= set(lines)
    assert "2 2026-01-14 ALDER-L empire T1 final 6100 therm" in lines
    pools.configure(re.search(r"(?s)\[feeds\.nominations\].*?\n\n", shown)[0])
    assert pools.load("nominations", POSTING).events("import.loaded")[0]["changed"] == 1


def test_a_dry_run_of_a_refused_file_still_shows_its_columns(pools):
    result = pools.load("nominations", POSTING.split("|Else")[0], "--set pipeline=empire --dry-run", status=1)
    assert re.search("Svc Req K +skipped", result.out) and "[feeds." not in result.out


def test_a_dry_run_in_csv_prints_only_its_changes(pools):
    result = pools.load("nominations", POSTING, f"{OPTIONS} --dry-run --format csv")

    assert result.out.splitlines() == ["period,account,what,before,after,note"]
    assert ("Posted", "skipped") in [(each.get("column"), each["read_as"]) for each in result.events("import.column")]
    assert result.events("import.sample")[0]["quantity"] == "6100"
    assert result.events("import.layout")[0]["toml"].startswith("[feeds.nominations]\n")


def test_a_dry_run_shows_rows_of_every_feed(gasday):
    for feed in FEEDS:
        assert "as they would be stored" in gasday(f"import {feed} --dry-run", SAMPLES / f"{feed}.csv").out
        gasday(f"import {feed}", SAMPLES / f"{feed}.csv")
