"""An extract that is compared with the last one must come to just what it would if every row were parsed."""

import os
import sqlite3
from contextlib import closing
from random import Random

import pytest

from gasday.settlement.intake import baseline
from tests.support import Gasday

HEADER = "service_point,account,from_day,service_class,annual_therms,base_therms,heat_therms,address"
ROWS = [f'{number:03},S,01/02/2020,5,1000,1.{number},0.5,"{number} Main St, Rochester"' for number in range(40)]


def new_site(folder):
    site = Gasday(folder)
    site.load("accounts", "account,esco,service|S,Alder,csc_small|T,Birch,csc_small")
    return site


def send(site, rows, options="", header=HEADER):
    """Import by hand, or with no options through the inbox."""
    path = site.folder / "inbox/service_points/extract.csv"
    path.write_text("\n".join([header, *rows, ""]))
    os.utime(path, (0, 0))
    result = site(f"import service_points {path} {options}" if options else "run --through 2026-01-13", status=None)
    path.unlink(missing_ok=True)
    return result


def stored(site):
    with closing(sqlite3.connect(site.folder / "gasday.db")) as ledger:
        queries = "* FROM service_points", "* FROM cohort_changes", "id, status, rows, changed, findings FROM imports"
        rows = [ledger.execute(f"SELECT {query}").fetchall() for query in queries]
    return repr(rows).replace(str(site.folder), "")


@pytest.fixture
def wanted(monkeypatch):
    """What each import chose to parse, with a baseline of as few as ten rows."""
    found, choose = [], baseline.points_with_news
    monkeypatch.setattr(baseline, "FEWEST_ROWS", 10)
    monkeypatch.setattr(baseline, "points_with_news", lambda *given: found.append(choose(*given)) or found[-1])
    return found


def test_only_the_points_with_a_new_line_are_parsed_in_any_order(tmp_path, wanted):
    site = new_site(tmp_path)
    send(site, ROWS)
    result = send(site, [*reversed(ROWS[1:]), " 007 ,T,03/01/2026,5,1000,1.7,0.5,"], "--complete --as-of 2026-02-01")
    assert wanted == [None, {"000", "007"}]
    (loaded,) = result.events("import.loaded")
    assert (loaded["rows"], loaded["changed"]) == (40, 2)
    assert "'000': the complete file leaves it out, so it ends on 2026-01-31" in result.err


def test_a_complete_file_is_told_each_night_of_a_later_row_that_it_leaves_out(tmp_path, wanted):
    site, said = new_site(tmp_path), "'003': its row from 2026-01-10 in T, which the complete file leaves out, outranks"
    send(site, [*ROWS, "003,T,01/10/2026,5,1000,1,1,"], "--complete --as-of 2026-01-08")

    assert said not in send(site, ROWS, "--complete --as-of 2026-01-09").err
    for day in (10, 11):
        assert said in send(site, ROWS, f"--complete --as-of 2026-01-{day}").err
    assert wanted[1:] == [{"003"}] * 3

    site("withdraw service_points service_point=003 from_day=2026-01-10 --reason 'The switch was called off'")
    assert "outranks" not in send(site, ROWS, "--complete --as-of 2026-01-12").err


def test_a_new_line_that_disagrees_with_an_old_one_is_a_fault(tmp_path, wanted):
    site = new_site(tmp_path)
    send(site, ROWS)
    assert (
        "line 42, service_point '003': it disagrees with line 5"
        in send(site, [*ROWS, ROWS[3].replace(",S,", ",T,")]).err
    )


def test_a_file_whose_other_rows_settle_how_a_cell_is_read_is_no_baseline(tmp_path, wanted):
    site, unclear = new_site(tmp_path), [row.replace("01/02/2020", "01.02.2020") for row in ROWS]
    send(site, [*unclear, "900,S,25.02.2020,5,1000,1,1,"])
    (loaded,) = send(site, [*unclear, "900,S,02.25.2020,5,1000,1,1,"]).events("import.loaded")
    # 1 February has become 2 January.
    assert loaded["changed"] == 40


def _edited(dice, rows):
    rows, row = dice.sample(rows, len(rows)), dice.choice(rows)
    edits = (
        lambda: rows.remove(row),
        lambda: rows.append(row),
        lambda: rows.append(row.replace(",S,01/02/2020", f",T,01/{dice.randint(1, 3)}/2026")),
        lambda: rows.append(f"{dice.randint(100, 105)},S,01/02/2020,5,1000,1,1,"),
        lambda: rows.__setitem__(rows.index(row), row.replace(",0.5,", ",0.75,")),
        lambda: rows.__setitem__(rows.index(row), f" {row}"),
    )
    dice.choice(edits)()
    return rows


def _spoilt(dice, rows):
    row = dice.choice(rows)
    extra = (
        row.replace(",1000,", ",2000,"),
        row.replace(",1000,", ",many,"),
        'A,S,01/02/2020,5,1000,1,1,"an open quote',
        'B,S,01/02/2020,5,1000,1,1,"two\nlines"',
        f"Total,,,,{1000 * len(rows)},,,",
        "Total,,,,40000,,,",
        "Rows: 40",
        HEADER,
    )
    return [*rows[:20], *([dice.choice(extra)] if dice.random() < 0.5 else []), *rows[20:], dice.choice(extra)]


def _story(site, seed):
    dice, rows = Random(seed), ROWS
    for _ in range(12):
        move, point = dice.random(), f"{dice.randrange(4):03}"
        if move < 0.55:
            rows = _edited(dice, rows)
            send(site, rows, dice.choice(["", "", "--zone UTC", "--complete --as-of 2026-01-02"]))
        elif move < 0.7:
            send(site, _spoilt(dice, rows))
        elif move < 0.86:
            send(site, [f"{point},T,01/02/2020,5,1000,9,9,"], "--zone America/New_York")
        elif move < 0.93:
            site(f"withdraw service_points service_point={point} --reason wrong", status=None)
        else:
            site(f"undo {dice.choice(site.rows('imports'))['id']} --reason wrong", status=None)
    return stored(site)


@pytest.mark.parametrize("seed", range(int(os.environ.get("BASELINE_SEEDS", "3"))))
def test_any_story_ends_as_it_does_with_every_row_parsed(tmp_path, wanted, monkeypatch, seed):
    compared = _story(new_site(tmp_path / "compared"), seed)
    monkeypatch.setattr(baseline, "points_with_news", lambda *_: None)
    assert compared == _story(new_site(tmp_path / "parsed"), seed)
