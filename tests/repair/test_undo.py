"""Withdrawing an import makes what it replaced current again."""

import pytest

from gasday.operations import undo
from gasday.settlement.repair.shortcuts import find_needless
from tests.settlement.plain import Plain

MISTAKES = {
    "accounts": "N,Cedar,daily",
    "service_points": "S1,T,2020-01-01,,5,7000,5,30,2|L2,L,2026-01-31,,16,36500",
    "rates": "factor_of_adjustment,2020-01-01,1.05|filed_balancing_csc,2026-01-01,0.02",
    "weather": "2026-01-30,40",
    "prices": "dawn,2026-01-30,2026-01-30,1,1|niagara,2026-01-05,2026-01-05,9,9",
    "penalties": "2026-01-30,yes",
    "meter_reads": "L1,2026-01-30,150,Dt",
    "nominations": "L,2026-01-30,empire,500",
    "cycle_reads": "S1,2026-01-21,2026-01-25,11,Dt|S1,2026-01-26,2026-01-31,11,Dt",
}


@pytest.mark.parametrize("feed", [feed for feed in MISTAKES if feed != "accounts"])
def test_the_figures_go_back_and_the_same_file_can_be_loaded_again(plain, feed):
    plain.add("nominations", "L,2026-01-30,empire,130|L,2026-01-31,empire,130")
    plain.add("cycle_reads", "S1,2026-01-21,2026-01-30,25,Dt")
    before = plain.january()
    plain.add(feed, MISTAKES[feed])
    mistaken = plain.january()
    assert mistaken != before
    plain.undo()
    assert plain.january() == before
    plain.add(feed, MISTAKES[feed])
    assert plain.january() == mistaken
    plain("verify")


def test_an_account_can_be_withdrawn_only_while_nothing_rests_on_it(plain):
    plain.add("accounts", MISTAKES["accounts"])
    plain.undo()
    plain.add("service_points", "N1,N,2020-01-01,,7,90000", status=1)
    plain.add("accounts", MISTAKES["accounts"])
    number = plain.newest_import()
    plain.add("service_points", "N1,N,2020-01-01,,7,90000")
    plain.undo(number, status=1)


def test_the_history_keeps_both_and_dti_is_told(plain):
    plain.run()
    plain.add("meter_reads", MISTAKES["meter_reads"])
    plain.run()
    plain.undo()
    plain.undo(status=1)
    plain.run()
    sent = [plain.rows(f"report 2026-01-30 --revision {number}")[0] for number in (1, 2, 3)]
    assert [(row["reported_csc_dt"], row["change_dt"]) for row in sent] == [("100", ""), ("150", "50"), ("100", "-50")]
    assert [row["reason"] for row in plain.rows("imports") if row["undone_at"]] == ["mistaken"]


def test_undoing_an_import_that_was_itself_replaced_changes_nothing(plain):
    plain.add("meter_reads", "L1,2026-01-30,150,Dt")
    number = plain.newest_import()
    plain.add("meter_reads", "L1,2026-01-30,170,Dt")
    plain.undo(number)
    plain.run()
    assert plain.figures("L", "usage_dt") == ["170"]


def test_undoing_the_first_of_two_rebills_bills_no_day_twice(plain):
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,21,Dt")
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-25,32,Dt")
    number = plain.newest_import()
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-30,44,Dt")
    plain.undo(number)
    plain.run()
    assert plain.lines(item="reconciliation") == ["2026-01 S reconciliation 4 12.00"]


def test_a_withdrawn_read_that_replaced_nothing_is_missing_again(tmp_path):
    site = Plain(tmp_path, meter_reads=None)
    site.add("meter_reads", "L1,2026-01-30,1900,Dt")
    site.run()
    site.undo()
    site.run()
    assert site.figures("L", "usage_dt basis") == ["100", "estimated"]


def test_a_repair_that_comes_between_anothers_reading_and_its_writing_loses_no_row(plain):
    numbers = []
    for dt in (150, *[200] * 6):
        plain.add("meter_reads", f"L1,2026-01-30,{dt},Dt")
        numbers.append(int(plain.newest_import()))
    mistake, first_to_say_200, *_ = numbers

    with plain.open() as site:
        needless = find_needless(site, lambda tx: undo.mistake_in(tx, mistake))
        assert needless.imports
        plain.undo(first_to_say_200)
        with site.database.write() as tx:
            undo.undo(site, tx, mistake, "mistaken", needless)

    plain.run()
    assert plain.figures("L", "usage_dt") == ["200"]


def test_an_estimate_is_made_again_when_the_file_that_it_drew_on_is_undone(tmp_path):
    site = Plain(tmp_path, meter_reads="L1,2026-01-30,1900,Dt")
    site.run()
    assert site.figures("L", "usage_dt", "2026-01-31") == ["1900"]
    (number,) = [row["id"] for row in site.rows("imports") if row["feed"] == "meter_reads"]
    site.undo(number)
    site.run()
    # With no read at all, both days take the ETU: 365,000 therms / 365.
    assert [site.figures("L", "usage_dt", day) for day in ("2026-01-30", "2026-01-31")] == [["100"], ["100"]]
    site("verify")


@pytest.mark.parametrize(
    ("feed", "row", "reads"),
    [
        ("rates", "heat_content,2020-01-01,{}", "L1,2026-01-30,100,Mcf"),
        ("service_points", "L1,L,2020-01-01,,16,365000,200,{},0", None),
    ],
    ids=["heat content", "base"],
)
def test_an_estimate_is_made_again_when_a_mistake_is_undone_after_its_correction(tmp_path, feed, row, reads):
    site = Plain(tmp_path, meter_reads=reads)
    site.add(feed, row.format(1000))
    site.add(feed, row.format(1200))
    mistake = site.newest_import()
    site.run()
    site.add(feed, row.format(1000))
    site.run()
    assert site.figures("L", "usage_dt", "2026-01-31") == ["120"]

    site.undo(mistake)
    site.run()

    assert site.figures("L", "usage_dt", "2026-01-31") == ["100"]


def test_an_estimate_that_drew_on_a_corrected_read_outlives_the_undo_of_another_point(tmp_path):
    site = Plain(tmp_path, meter_reads="L1,2026-01-30,80,Dt")
    site.add("meter_reads", "OTHER,2026-01-30,5,Dt")
    other = site.newest_import()
    site.run()
    site.add("meter_reads", "L1,2026-01-30,160,Dt")
    site.undo(other)
    site.run()
    assert site.figures("L", "usage_dt", "2026-01-31") == ["80"]


def test_undoing_a_rebill_sets_aside_a_later_read_that_corrected_only_part_of_it(plain):
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,21,Dt")
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-15,11,Dt|S1,2026-01-16,2026-01-20,12,Dt")
    number = plain.newest_import()
    plain.add("cycle_reads", "S1,2026-01-16,2026-01-20,14,Dt")

    (set_aside,) = plain.undo(number).events("repair.set_aside")

    assert "leaves 2026-01-11 of that uncovered" in set_aside["message"]
    plain.run()
    assert plain.lines(item="reconciliation") == ["2026-01 S reconciliation 1 3.00"]
