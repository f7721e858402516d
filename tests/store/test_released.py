"""Each `.db.gz` file of `released/` is a ledger as some format stored it, and must open whole in every later version.

Each has four days from 2026-01-29 of the month-end case, with an estimate, a closed month, a correction and an undo.
"""

import gzip
from pathlib import Path

import pytest

from tests.support import CASES, Gasday


@pytest.mark.parametrize(
    "stored", sorted(Path(__file__).with_name("released").glob("*.db.gz")), ids=lambda path: path.name
)
def test_it_opens_verifies_and_explains(stored, tmp_path):
    gasday = Gasday(tmp_path, "2026-01-29")
    (tmp_path / "gasday.db").write_bytes(gzip.decompress(stored.read_bytes()))

    (finished,) = gasday("verify").events("verify.finished")

    assert (finished["days"], finished["closed_months"]) == (4, 1)
    assert [row["status"] for row in gasday.rows("imports")] == ["loaded"] * 10 + ["undone"]
    assert gasday("imports --original 1").out == (CASES / "month-end/accounts.csv").read_text()
    assert gasday.usage("2026-01-30")["000002"]["basis"] == "estimated"
    assert "late.csv, line 2" in gasday("explain 2026-01-30 ALDER-L").out
    assert "dpo_asset_cost = 1875.5" in gasday("explain 2026-01 ALDER-S").out
    assert len(gasday.rows("export 2026-01 --out", tmp_path / "package")) > 10
    assert "2026-01" in {row["flow_month"] for row in gasday.rows("export 2026-02", status=None)}
