"""Rerating, dated accounts, and moving the first day."""

import csv
import shutil

import pytest

from tests.settlement.plain import Plain, each_day
from tests.store.released_site import unpack_released


@pytest.fixture
def closed(plain):
    """January is closed at a cent a therm, from a cost of $70 over 7,000 therms."""
    plain.add("rates", "dpo_asset_cost,2020-01-01,70|csc_admin_charge,2020-01-01,0")
    plain.withdraw("rates name=filed_balancing_csc")
    plain.run("2026-02-28")
    plain("close 2026-01")
    return plain


def prior(site, month="2026-02"):
    site.run("2026-02-28")
    return [line for line in site.lines(month, status=None) if line.startswith("2026-01 L")]


def test_a_change_only_warns_until_the_month_is_rerated_and_again_after(closed):
    january = closed.lines()
    (warning,) = closed.add("rates", "dpo_asset_cost,2020-01-01,7").events("exception.raised")
    assert ("gasday rerate 2026-01" in warning["message"], prior(closed)) == (True, [])

    closed("rerate 2026-01 --reason 'It was mistyped'")
    assert (prior(closed), closed.waiting("frozen_rate")) == (["2026-01 L balancing_charge 0 -18.00"], [])

    closed.add("rates", "dpo_asset_cost,2020-01-01,700")
    assert (prior(closed), len(closed.waiting("frozen_rate"))) == (["2026-01 L balancing_charge 0 -18.00"], 1)
    closed("close 2026-02")
    assert (prior(closed, "2026-03"), closed.lines(), closed.rates()["balancing_csc"]) == ([], january, "0.001")
    closed("verify")


def test_an_open_month_or_a_rate_that_would_be_pending_cannot_be_rerated(closed):
    assert "is not closed" in closed("rerate 2026-02 --reason x", status=1).err
    closed.withdraw("rates name=dpo_asset_cost")
    assert "no dpo_asset_cost" in closed("rerate 2026-01 --reason x", status=1).err


def test_a_renamed_esco_has_the_months_lines_and_all_of_its_days_in_one_statement(plain, tmp_path):
    plain.run()
    plain.add("accounts", "L,Aspen,csc_enhanced,,2026-01-31|S,Aspen,csc_small,,2026-01-31")
    plain.run()
    plain("close 2026-01")
    plain("export 2026-01 --out", tmp_path / "package")

    assert [plain.figures("L", "esco", day) for day in ("2026-01-30", "2026-01-31")] == [["Alder"], ["Aspen"]]
    assert plain.revisions("2026-01-31") == 1
    assert {row["esco"] for row in csv.DictReader((tmp_path / "package/lines.csv").read_text().splitlines())} == {
        "Aspen"
    }
    assert [path.name for path in (tmp_path / "package").glob("*.xlsx")] == ["statement-aspen.xlsx"]
    plain("verify")


def test_only_a_dated_contract_or_its_undo_revises_a_report(plain):
    def contracts():
        plain.run()
        return [
            (row["revision"], row["dti_contract"])
            for day in (30, 31)
            for row in plain.rows(f"report 2026-01-{day}")[:1]
        ]

    plain.run()
    plain.add("accounts", "L,Alder,csc_enhanced,500")
    plain.add("rates", "dti_overinjection,2019-01-01,1")
    assert contracts() == [("1", ""), ("1", "")]
    plain.add("accounts", "L,Alder,csc_enhanced,600,2026-01-31")
    assert contracts() == [("1", ""), ("2", "600")]
    plain.undo()
    assert contracts() == [("1", ""), ("3", "500")]
    plain("verify")


def test_an_undated_row_that_a_dated_one_outranks_is_warned_of(plain):
    assert "outranks" not in plain.add("accounts", "L,Alder,csc_enhanced,K2,2026-01-30").err
    assert "outranks" not in plain.add("accounts", "L,Alder,csc_enhanced,K2").err

    assert "the row from 2026-01-30 outranks it" in plain.add("accounts", "L,Alder,csc_enhanced,K3").err


def test_nothing_is_assumed_for_an_account_that_has_ended(tmp_path):
    site = Plain(tmp_path, nominations="L,2026-01-30,empire,30|T,2026-01-30,empire,7|L,2026-01-31,dti,1")
    site.run()
    assert site.figures("T", "empire_dt basis", "2026-01-31") == ["7", "estimated"]

    site.add("accounts", "T,Birch,csc_small,,,2026-01-30")
    site.run()

    assert "T" not in site.day("2026-01-31")
    assert site.figures("L", "empire_dt", "2026-01-31") == ["30"]
    site.add("accounts", "U,Birch,csc_small,,2026-01-30", status=1)
    site.add("accounts", "U,Birch,csc_small,,2026-01-31")


def test_a_dated_row_cannot_change_the_service(plain):
    assert "keeps one service" in plain.add("accounts", "L,Alder,daily,,2026-02-01", status=1).err


def move_first_day(site, old, new):
    site.config.write_text(site.config.read_text().replace(f"first_day = {old}", f"first_day = {new}"))


def test_the_first_day_moves_past_held_days_but_not_past_a_figure(tmp_path):
    site = Plain(tmp_path, nominations=each_day("L,{},dti,100", "2026-02-02", "2026-02-28"))
    site.run("2026-02-28", status=1)

    move_first_day(site, "2026-01-30", "2026-02-03")
    assert "cannot move past 2026-02-02" in site("days", status=2).err
    move_first_day(site, "2026-02-03", "2026-02-02")
    site.run("2026-02-28")
    assert site.day("2026-02-01") == {}

    move_first_day(site, "2026-02-02", "2026-02-01")
    site.add("nominations", "L,2026-02-01,dti,100")
    site.run("2026-02-28")
    assert site.figures("L", "reported_csc_dt", "2026-02-01") == ["100"]
    site("close 2026-02")
    site("verify")


def test_reports_that_never_went_out_are_dropped_with_their_days(plain):
    shutil.rmtree(plain.folder / "outbox/dti")
    (plain.folder / "outbox/dti").write_text("in the way")
    plain.run(status=1)
    (plain.folder / "outbox/dti").unlink()

    move_first_day(plain, "2026-01-30", "2026-01-31")
    plain.run()

    assert [plain.revisions(day) for day in ("2026-01-30", "2026-01-31")] == [0, 1]


def test_what_the_first_release_stored_can_be_repaired(tmp_path):
    site = unpack_released(tmp_path)
    number = {row["file"]: row["id"] for row in site.rows("imports")}
    assert [row["gas_day"] for row in site.rows("exceptions") if row["kind"].startswith("high")] == ["2026-02-20"]

    site(f"undo {number['first.csv']} --reason x")
    site("withdraw meter_reads service_point=000005 gas_day=2026-03-01 --reason x")
    site("confirm --kind high_read --reason x")
    site("run --through 2026-03-03")

    # The inbox had repeated this row, and the gas between two indexes is now shared by two days.
    assert site.usage("2026-03-01")["000008"]["usage_dt"] == "111"
    assert site.usage("2026-03-02")["000008"]["usage_dt"] != "112"
    assert [site.usage(f"2026-03-0{day}")["000005"]["usage_dt"] for day in (1, 2)] == ["145", "145"]
    assert site.usage("2026-02-20")["000003"]["usage_dt"] == "7000"
    site("verify")
