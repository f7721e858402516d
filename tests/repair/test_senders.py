"""The inbox does not reverse an operator by repeating itself."""

import os
from uuid import uuid4

import pytest

from gasday.settlement.repair import replay
from tests.servers.http import HttpServer, Reply

# A feed, a row with its value left open, another row for the same file, and what shows the value.
FEEDS = {
    "meter_reads": ("L1,2026-01-30,{},Dt", "L1,2026-01-31,{},Dt", lambda site: site.figures("L", "usage_dt")),
    "nominations": ("L,2026-01-30,dti,{}", "L,2026-01-31,dti,{}", lambda site: site.figures("L", "dti_dt")),
    "service_points": (
        "T1,T,2020-01-01,,5,7000,5,{}0,0",
        "S1,S,2020-01-01,,5,7000,5,{},1",
        lambda site: site.figures("T", "usage_dt"),
    ),
    "cycle_reads": (
        "S1,2026-01-31,2026-01-31,{},Dt",
        "S1,2026-02-01,2026-02-01,{},Dt",
        lambda site: [str(int(site.lines(item="reconciliation")[0].split()[3]) + 2)],
    ),
}


@pytest.mark.parametrize("feed", FEEDS)
def test_an_old_row_in_a_new_file_leaves_a_correction_standing(plain, feed):
    row, other, value = FEEDS[feed]
    plain.drop(feed, row.format(11))
    plain.add(feed, row.format(12))

    said = plain.drop(feed, f"{row.format(11)}|{other.format(30)}")
    assert (value(plain), "would reverse an operator's import" in said.err) == (["12"], True)

    plain.drop(feed, row.format(13))
    assert value(plain) == ["13"]
    plain.drop(feed, row.format(11))
    assert value(plain) == ["11"]


@pytest.mark.parametrize("feed", ["meter_reads", "service_points"])
def test_a_row_that_it_only_repeated_is_its_own_too_but_one_that_it_never_sent_is_not(plain, feed):
    row, other, value = FEEDS[feed]
    plain.add(feed, row.format(10))
    plain.add(feed, row.format(11))
    plain.drop(feed, row.format(11))
    plain.add(feed, row.format(12))

    for number in (30, 31):
        plain.drop(feed, f"{row.format(11)}|{other.format(number)}")
        assert value(plain) == ["12"]
    plain.drop(feed, row.format(10))
    assert value(plain) == ["10"]


def test_small_files_between_two_extracts_do_not_make_it_forget_what_it_repeated(plain):
    row, other, value = FEEDS["service_points"]
    plain.add("service_points", row.format(11))
    plain.drop("service_points", row.format(11))
    for number in range(30, 35):
        plain.drop("service_points", other.format(number))
    plain.add("service_points", row.format(12))

    plain.drop("service_points", row.format(11))

    assert value(plain) == ["12"]


def test_a_new_note_does_not_make_an_old_rate_new(plain):
    def drop(note):
        path = plain.file(f"name,from_day,value,source|factor_of_adjustment,2026-01-30,1.05,{note}")
        os.utime(path.rename(plain.folder / "inbox/rates/sent.csv"), (0, 0))
        return plain.run()

    drop("extract of 3 February")
    plain.add("rates", "factor_of_adjustment,2026-01-30,1")

    assert "would reverse an operator's" in drop("extract of 4 February").err
    assert plain.figures("S", "adjusted_usage_dt") == ["2"]


@pytest.fixture
def source(plain):
    """An HTTP source of reads, which has answered once with no rows. It gives the function that changes its reply."""
    reply = [""]
    with HttpServer(lambda _: Reply(body=f"service_point,gas_day,quantity,unit,posted\n{reply[0]}".encode())) as server:
        plain.configure(f'[sources.mdm]\nfeed = "meter_reads"\nurl = "{server.url}/reads"')
        plain.run()

        def answer(*rows):
            reply[0] = "".join(f"{row},{uuid4()}\n" for row in rows)
            return plain.run()

        yield answer


def test_a_reply_that_only_repeats_an_operators_row_is_kept_once_and_outlives_that_file(plain, source):
    plain.add("meter_reads", "L1,2026-01-30,150,Dt")
    by_hand = plain.newest_import()
    source("L1,2026-01-30,150,Dt")
    kept = plain.newest_import()
    source("L1,2026-01-30,150,Dt")
    assert by_hand != kept == plain.newest_import()

    plain.undo(by_hand)

    plain.run()
    assert plain.figures("L", "usage_dt basis") == ["150", "actual"]


def test_a_reply_does_not_reverse_the_correction_of_a_row_that_it_had_only_repeated(plain, source):
    source("L1,2026-01-30,100,Dt")
    plain.add("meter_reads", "L1,2026-01-30,120,Dt")

    said = source("L1,2026-01-30,100,Dt", "L1,2026-01-31,101,Dt")

    assert (plain.figures("L", "usage_dt"), "would reverse an operator's" in said.err) == (["120"], True)


@pytest.mark.parametrize("act", ["undo", "withdrawal"])
def test_nor_does_it_reverse_an_undo_or_a_withdrawal(plain, act):
    plain.drop("meter_reads", "L1,2026-01-30,150,Dt")
    if act == "undo":
        plain.undo()
    else:
        plain.withdraw("meter_reads gas_day=2026-01-30")

    assert f"operator's {act}" in plain.drop("meter_reads", "L1,2026-01-30,150,Dt").err
    assert plain.figures("L", "usage_dt") == ["100"]
    plain.add("meter_reads", "L1,2026-01-30,150,Dt")
    plain.run()
    assert plain.figures("L", "usage_dt") == ["150"]


def replays(monkeypatch):
    """A list that gains the number of each import that a repair reads again under the lock."""
    replayed, real = [], replay.reopen_table
    monkeypatch.setattr(
        replay, "reopen_table", lambda tx, file, *more: replayed.append(file.id) or real(tx, file, *more)
    )
    return replayed


def test_a_complete_file_says_when_it_removes_an_operators_nomination(plain):
    plain.configure("[feeds.nominations]\ncomplete = true")
    plain.drop("nominations", "L,2026-01-30,empire,30|T,2026-01-30,empire,4")
    plain.add("nominations", "S,2026-01-30,empire,5")
    by_hand = plain.newest_import()

    [warning] = plain.drop("nominations", "L,2026-01-30,empire,30").events("import.warning")

    assert f"leaves out 5 Dt on empire for 2026-01-30, which an operator gave in import {by_hand}" in warning["message"]


def test_a_nightly_extract_adds_no_rows_and_is_not_replayed_night_by_night(plain, monkeypatch):
    plain.configure("[feeds.service_points]\ncomplete = true")
    extract = "L1,L,2020-01-01,,16,365000,200|S1,S,2020-01-01,,5,7000,5,10,1|T1,T,2020-01-01,,5,700,1,10,0"
    plain.drop("service_points", extract)
    first, stored = plain.newest_import(), plain.tables()["service_points"]
    for _ in range(8):
        plain.drop("service_points", extract)
    assert plain.tables()["service_points"] == stored
    replayed = replays(monkeypatch)

    plain.undo(first)
    plain.run()

    assert (plain.figures("T", "usage_dt"), replayed) == (["1"], [first + 1])
    plain("verify")


def test_a_point_that_comes_back_is_ended_by_the_first_extract_that_left_it_out_while_in_force(plain, monkeypatch):
    plain.add("service_points", "T1,T,2026-01-30,,5,700,1,10,0")
    plain.withdraw("service_points service_point=T1")
    withdrawal = plain.newest_import()
    extract = "L1,L,2020-01-01,,16,365000,200|S1,S,2020-01-01,,5,7000,5,10,1"
    for day in (25, 26, 27, 28, 29, 31):
        plain.add("service_points", extract, options=f"--complete --as-of 2026-01-{day}")
    replayed = replays(monkeypatch)

    plain.undo(withdrawal)
    plain.run()

    assert [day for day in ("2026-01-30", "2026-01-31") if "T" in plain.day(day)] == ["2026-01-30"]
    assert replayed == [withdrawal - 1, withdrawal + 1, withdrawal + 6]
