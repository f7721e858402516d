import json
import re

import pytest

from gasday.reports.package.statement import long_table
from tests.reports.analyst import statement
from tests.settlement.plain import Plain

SPANNING = "S1,2026-01-22,2026-01-31,30,Dt"


def cells(rows, columns):
    return [" ".join(str(row.get(column, "")) for column in columns.split()).strip() for row in rows]


@pytest.fixture(scope="module")
def _closed(tmp_path_factory):
    site = Plain(tmp_path_factory.mktemp("closed") / "site", cycle_reads=SPANNING)
    site.run()
    site("close 2026-01")
    return site


@pytest.fixture
def closed(_closed, tmp_path):
    """January is closed, with a read of 30 Dt against an ETU of 20."""
    return _closed.copied(tmp_path / "site")


def test_it_has_an_issuer_a_date_and_a_number_of_its_own(closed):
    closed.add("service_points", "T1,T,2026-02-01,,5,7000,5,10,1")
    closed.run("2026-02-01")
    january = statement(closed).sheets["Statement"][2][0]
    drafts = [statement(closed, "2026-02", esco).sheets["Statement"][2][0] for esco in ("alder", "birch")]

    assert re.fullmatch(
        r"Issued by Rochester Gas and Electric\. Statement number 2026-01-\w{8}, dated 2026-02-01\.", january
    )
    assert all("number DRAFT-2026-02-" in byline for byline in drafts)
    assert drafts[0] != drafts[1]


def test_each_side_of_a_switch_gets_only_its_share_and_can_recompute_it(tmp_path):
    site = Plain(tmp_path, cycle_reads=SPANNING)
    site.add("service_points", "S1,T,2026-01-29,,5,7000,5,10,1")
    site.run()
    columns = "first_day last_day share_dt etu_dt amount read"

    for esco, share in (
        ("alder", "2026-01-22 2026-01-28 21.0 14.0 21.0"),
        ("birch", "2026-01-29 2026-01-31 9.0 6.0 9.0"),
    ):
        own = statement(site, esco=esco)
        assert cells(own.rows("Cycle reads"), columns) == [share]
        assert ("Reconciliation", False) in own.check_every_line()


def test_a_read_is_shown_whole_across_a_shared_read_date_and_a_new_row_of_its_point(tmp_path):
    site = Plain(tmp_path, cycle_reads="S1,2026-01-12,2026-01-21,20,Dt|S1,2026-01-21,2026-01-31,40,Dt")
    site.add("service_points", "S1,S,2026-01-27,,5,7000,5,50,1")
    site.run()

    assert cells(statement(site).rows("Cycle reads"), "first_day share_dt read") == [
        "2026-01-12 20.0 20 Dt",
        "2026-01-22 10.0 40 Dt",
        "2026-01-27 30.0 40 Dt",
    ]


def test_an_account_that_changes_hands_shows_its_earlier_days_only_as_sums(tmp_path):
    site = Plain(tmp_path, cycle_reads=SPANNING)
    site.add("accounts", "S,Cedar,csc_small,,2026-01-31")
    site.run()
    own = statement(site, esco="cedar")

    assert cells(own.rows("Daily detail"), "gas_day usage_dt") == ["2026-01-31 2.0"]
    assert cells(own.rows("Cycle reads"), "first_day share_dt read") == ["2026-01-31 3.0"]
    others = [row for row in own.rows("Sums") if "another ESCO" in row["part"]]
    assert cells(others, "usage_dt adjustment_dt amount") == ["2.0", "9.0 27.0"]
    assert own.check_every_line() == {("Reconciliation", False), ("Balancing charge", False)}


@pytest.mark.parametrize(
    ("feed", "rows", "why"),
    [
        ("meter_reads", "L1,2026-01-30,90,Dt", "The read of point L1 changed 100 Dt 90 Dt"),
        ("nominations", "L,2026-01-30,empire,110", "The input empire nomination changed none 110"),
        ("rates", "filed_balancing_csc,2026-01-01,0.02", "The rate balancing_csc was filed at another value 0.01 0.02"),
        ("weather", "2026-01-25,20", "The weather of its days changed: 1 point in Cycle reads"),
        ("prices", "niagara,2026-01-20,2026-01-20,9,9", "The rates or weather of its days changed: 1 point"),
        ("cycle_reads", "S1,2026-01-22,2026-01-31,35,Dt", "The read, its heat content or your share of it changed"),
        ("cycle_reads", "S1,2026-01-12,2026-01-21,25,Dt", "A read came late"),
        ("service_points", "S1,S,2020-01-01,,5,7000,5,15,1", "The point's base or heat changed"),
        ("service_points", "S1,T,2026-01-29,,5,7000,5,10,1", "or the point's dates changed"),
    ],
)
def test_a_prior_period_line_says_why_it_arose_and_can_be_recomputed(closed, feed, rows, why):
    closed.add(feed, rows)
    closed.run("2026-02-01")
    own = statement(closed, "2026-02")

    said = cells(own.rows("Prior periods"), "what_changed_since_it_was_billed was is_now")
    assert [row for row in said if why in row], said
    assert not [row for row in said if "dawn_low" in row or "another ESCO" in row]
    assert any(is_prior for _, is_prior in own.check_every_line())


def test_a_point_that_moves_into_class_3_is_listed_though_its_read_is_unchanged(closed):
    closed.add("service_points", "S1,S,2020-01-01,,3,7000,5,10,1,1990-01-01")
    closed.add("rates", "filed_transition_cost,2020-01-01,0.1")
    closed.run("2026-02-01")
    own = statement(closed, "2026-02")

    assert cells(own.rows("Cycle reads"), "entry adjustment_dt sc3_group") == ["reversal -10.0", "charge 10.0 early"]
    assert ("PSC Transition Cost", True) in own.check_every_line()


def test_a_correction_of_a_predecessors_month_shows_nothing_of_that_month(closed):
    closed.add("accounts", "S,Cedar,csc_small,,2026-02-01")
    closed.add("cycle_reads", "S1,2026-01-22,2026-01-31,35,Dt")
    closed.run("2026-02-01")
    own = statement(closed, "2026-02", "cedar")

    assert cells(own.rows("Statement", flow_month="2026-01 (prior period)"), "amount") == ["0.5", "15.0"]
    assert "under another ESCO" in own.rows("Prior periods")[0]["what_changed_since_it_was_billed"]
    assert not [row for sheet in ("Working", "Sums", "Daily detail") for row in own.rows(sheet, flow_month="2026-01")]
    assert "Cycle reads" not in own.sheets
    assert "2026-01-30" not in closed("explain 2026-02 S --esco Cedar").out


def test_long_tables_go_beside_the_workbook_and_into_the_manifest(tmp_path, monkeypatch):
    monkeypatch.setattr(long_table, "MOST_IN_A_SHEET", 1)
    site = Plain(tmp_path, cycle_reads=f"{SPANNING}|=S2,2026-01-22,2026-01-31,10,Dt")
    site.add("service_points", "=S2,S,2020-01-01,,5,7000,5,0,0")
    site.run()
    site("close 2026-01")
    own = statement(site)
    listed = {
        file["name"]: file["rows"] for file in json.loads((tmp_path / "2026-01/manifest.json").read_text())["files"]
    }

    assert (listed["statement-alder-cycle-reads.csv"], listed["statement-alder-meter-reads.csv"]) == (2, 2)
    assert {path.name for path in (tmp_path / "2026-01").iterdir()} == {*listed, "manifest.json"}
    assert cells(own.rows("Cycle reads"), "service_point read") == ["'=S2 10 Dt", "S1 30 Dt"]
    assert ("Reconciliation", False) in own.check_every_line()
    site("verify")


def test_a_pending_rate_does_not_name_the_other_escos_account_that_it_waits_for(tmp_path):
    site = Plain(tmp_path, accounts="L,Alder,daily|S,Alder,csc_small|BIRCH-D,Birch,daily")
    site.add("service_points", "B1,BIRCH-D,2020-01-01,,3,9000,,,,1990-01-01")
    needed = (
        "ftnngss_reservation",
        "gss_deliverability_reservation",
        "gss_withdrawal_days",
        "gss_capacity_reservation",
    )
    site.add("rates", "|".join(f"{name},2020-01-01,1" for name in needed))
    site.run()
    own, explained = statement(site, status=1), site("explain 2026-01 L --esco Alder").out

    assert "BIRCH-D" in site("explain 2026-01 L").out
    assert cells(own.rows("Determinants", figure="balancing_daily"), "value") == ["pending"]
    assert "balancing_charge: pending" in explained
    assert "BIRCH" not in f"{explained}{own.sheets}"
