import csv
import hashlib
import json
import zipfile
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from tests.reports.analyst import Statement
from tests.support import CASES, Gasday, files_in

CASE = CASES / "month-end"
FEEDS = (
    "accounts",
    "service_points",
    "rates",
    "weather",
    "prices",
    "penalties",
    "meter_reads",
    "nominations",
    "cycle_reads",
)


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


@pytest.fixture(scope="module")
def months(tmp_path_factory):
    """January closed and exported, then corrected, and February closed with the prior-period lines."""
    gasday = Gasday(tmp_path_factory.mktemp("months"), "2026-01-01")
    gasday.load_case("month-end", *FEEDS)
    gasday("run --through 2026-01-31")
    gasday("close 2026-01")
    gasday("export 2026-01 --out", gasday.folder / "january")
    gasday("import meter_reads", CASE / "meter_reads-2.csv")
    gasday("import cycle_reads", CASE / "cycle_reads-2.csv")
    gasday("import rates", CASE / "rates-2.csv")
    gasday("run --through 2026-02-28")
    gasday("close 2026-02")
    gasday("export 2026-02 --out", gasday.folder / "february")
    return gasday


def test_the_lines_are_the_same_in_csv_and_json_and_are_the_expected_ones(months):
    lines = table(months.folder / "january/lines.csv")
    as_json = json.loads((months.folder / "january/lines.json").read_text())

    assert [{name: value or "" for name, value in line.items()} for line in as_json] == lines
    assert [Decimal(line["amount"]) for line in lines] == [
        Decimal(r["amount"]) for r in table(CASE / "expect-export.csv")
    ]


def test_the_manifest_has_each_files_rows_and_sum_and_the_totals(months):
    folder = months.folder / "january"
    manifest = json.loads((folder / "manifest.json").read_text())

    assert {file["name"]: file["sha256"] for file in manifest["files"]} == {
        name: hashlib.sha256(body).hexdigest() for name, body in files_in(folder).items() if name != "manifest.json"
    }
    rows = {file["name"]: file["rows"] for file in manifest["files"]}
    assert (rows["lines.csv"], rows["daily.csv"]) == (18, 7 * 31)
    assert rows["reconciliation.csv"] == len(table(folder / "reconciliation.csv"))
    assert (manifest["month"], manifest["status"]) == ("2026-01", "closed")
    assert Decimal(manifest["totals"]["amount"]) == sum(
        Decimal(row["amount"]) for row in table(CASE / "expect-export.csv")
    )
    assert manifest["totals"]["by_esco"]["Cedar Energy"] == {"amount": "1170.46"}  # 452.57 + 64.37 + 653.52


@pytest.mark.parametrize("name", ["january", "february"])
def test_the_detail_adds_up_to_the_lines_prior_periods_included(months, name):
    sums = Counter()
    for day in table(months.folder / name / "daily.csv"):
        whose = day["flow_month"], day["account"]
        sums[*whose, "negative_csc_cashout", "quantity"] += Decimal(day["negative_csc_dt"] or 0)
        sums[*whose, "negative_csc_cashout", "amount"] += Decimal(day["cashout_amount"] or 0)
        sums[*whose, "balancing_charge", "quantity"] += 10 * Decimal(day["usage_dt"])
        sums[*whose, "transition_cost", "quantity"] += 10 * Decimal(day["sc3_early_dt"] or 0)
        sums[*whose, "transition_surcharge", "quantity"] += 10 * Decimal(day["sc3_late_dt"] or 0)
    for read in table(months.folder / name / "reconciliation.csv"):
        whose = read["flow_month"], read["account"]
        sums[*whose, "reconciliation", "quantity"] += Decimal(read["adjustment_dt"])
        sums[*whose, "reconciliation", "amount"] += Decimal(read["amount"])
        sums[*whose, "balancing_charge", "quantity"] += 10 * Decimal(read["adjustment_dt"])

    for line in table(months.folder / name / "lines.csv"):
        key = line["flow_month"], line["account"], line["item"]
        assert sums.pop((*key, "quantity")) == Decimal(line["quantity"])
        if not line["rate"]:
            # A prior-period line is the difference of two rounded totals.
            is_a_difference = line["flow_month"] != line["month"] and line["item"] == "reconciliation"
            slack = Decimal("0.01") if is_a_difference else 0
            assert (
                abs(sums.pop((*key, "amount")).quantize(Decimal("0.01"), ROUND_HALF_UP) - Decimal(line["amount"]))
                <= slack
            )
    assert not any(sums.values())


def test_a_prior_periods_detail_holds_only_what_changed(months):
    prior = [row for row in table(months.folder / "february/reconciliation.csv") if row["flow_month"] == "2026-01"]

    assert sorted((row["entry"], row["service_point"], row["read_last_day"]) for row in prior) == [
        ("charge", "000017", "2026-01-16"),
        ("charge", "000017", "2026-01-21"),
        ("reversal", "000017", "2026-01-21"),
    ]


def test_a_closed_months_package_is_the_same_after_corrections(months, tmp_path):
    months("export 2026-01 --out", tmp_path / "again")
    months("export 2026-01 --out", tmp_path / "again")

    assert files_in(tmp_path / "again") == files_in(months.folder / "january")
    assert [path.name for path in tmp_path.iterdir()] == ["again"]


@pytest.mark.parametrize("taken_by", ["a file of the user's", "another month"])
def test_an_export_never_replaces_what_is_not_its_own(months, tmp_path, taken_by):
    if taken_by == "another month":
        months("export 2026-02 --out", tmp_path / "out")
    else:
        months("export 2026-01 --out", tmp_path / "out")
        (tmp_path / "out/notes.txt").write_text("mine")
    before = files_in(tmp_path / "out")

    assert "not an earlier package of 2026-01" in months("export 2026-01 --out", tmp_path / "out", status=1).err
    assert files_in(tmp_path / "out") == before


def test_a_statement_holds_its_escos_figures_and_no_others(months):
    path = months.folder / "january/statement-cedar-energy.xlsx"
    rows = sheet(path, "Statement")

    assert rows[0][0] == "Cedar Energy"
    assert [row[-1] for row in rows[4:8]] == [452.57, 64.37, 653.52, 1170.46]
    assert len(sheet(path, "Daily detail")) == 4 + 2 * 31
    with zipfile.ZipFile(path) as book:
        everything = b"".join(map(book.read, book.namelist())).lower()
    assert b"alder" not in everything
    assert b"birch" not in everything


def test_a_name_never_becomes_a_formula_or_a_path(gasday, tmp_path):
    gasday.load("accounts", "account,esco,service|@A,=1+1,csc_enhanced|B,../1 1,csc_enhanced")
    gasday.load(
        "service_points",
        "service_point,account,from_day,service_class,annual_therms|1,@A,2026-01-01,16,9000|2,B,2026-01-01,16,9000",
    )
    gasday.load("rates", "name,from_day,value|filed_balancing_csc,2026-01-01,0.01")
    gasday.load("meter_reads", "service_point,gas_day,quantity,unit|1,2026-01-14,10,Dt|2,2026-01-14,10,Dt")
    gasday.load("nominations", "account,gas_day,pipeline,quantity|@A,2026-01-14,empire,5")
    gasday("run --through 2026-01-14")
    gasday("export 2026-01 --out", out := tmp_path / "out")

    for name in ("lines.csv", "daily.csv"):
        assert ("'=1+1", "'@A") in [(row["esco"], row["account"]) for row in table(out / name)]
    assert json.loads((out / "lines.json").read_text())[1]["esco"] == "=1+1"
    statements = list(out.glob("*.xlsx"))
    assert sorted(sheet(path, "Statement")[0][0] for path in statements) == ["../1 1", "=1+1"]
    for path in statements:
        assert "DRAFT" in sheet(path, "Statement")[1][0]
        with zipfile.ZipFile(path) as book:
            assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_a_draft_with_a_pending_line_has_no_total(worked, tmp_path):
    worked("run --through 2026-01-15")
    worked("export 2026-01 --out", tmp_path / "out", status=1)
    manifest = json.loads((tmp_path / "out/manifest.json").read_text())

    assert (manifest["status"], manifest["totals"]["amount"]) == ("draft", None)
    assert "dpo_asset_cost" in manifest["pending"][0]


def test_a_month_is_explained_as_it_was_billed(months):
    january, february = (" ".join(months(f"explain {month} ALDER-S").out.split()) for month in ("2026-01", "2026-02"))

    assert "dpo_asset_cost = 1875.5" in january
    assert "= 0.001327 + 0.00037 = 0.001697" in january
    assert "000017 2847 Ccf, actual 2025-12-22 to 2026-01-21 2025-12-22 2026-01-21" in january
    assert "cycle_reads.csv, line 8 (import 9)" in january
    assert "What 2026-01 now comes to" in february
    assert "000017 40 Ccf, actual 2026-01-17 to 2026-01-21 2026-01-17 2026-01-21" in february


def test_every_line_is_recomputed_from_its_statements_own_cells(months):
    kinds = set()
    for path in (*months.folder.glob("january/*.xlsx"), months.folder / "february/statement-alder-energy.xlsx"):
        kinds |= Statement(path).check_every_line()

    items = {"Negative CSC cashout", "Reconciliation", "Balancing charge", "PSC Transition Cost"}
    assert kinds == {(item, is_prior) for item in items for is_prior in (False, True)} | {
        ("Transition surcharge", False)
    }


def test_a_package_that_cannot_take_its_place_leaves_the_old_one(plain, monkeypatch):
    plain.run()
    plain("export 2026-01 --out", folder := plain.folder / "billing")
    before, rename = files_in(folder), Path.rename

    def failing(path, target):
        if path.name.endswith(".part"):
            raise OSError("the disk failed")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    plain("export 2026-01 --out", folder, status=1)

    assert files_in(folder) == before
