"""Each folder of `cases/` is a list of commands, with the tables that they must print."""

import csv
import os
import re
import shutil
import tomllib
from contextlib import chdir
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support import CASES, Gasday

KEYS = ("gas_day", "flow_month", "account", "service_point", "item", "name")
WORDS = {*KEYS, "month", "esco", "dti_contract", "service", "basis", "unit", "cashout_option"}


def comparable(row, columns):
    return {name: Decimal(row[name]) if row[name] and name not in WORDS else row[name] for name in columns}


def assert_same_table(printed, expected):
    def in_order(rows):
        return sorted(rows, key=lambda row: [row.get(key, "") for key in KEYS if key in expected[0]])

    assert len(printed) == len(expected)
    for got, want in zip(in_order(printed), in_order(expected), strict=True):
        want = {name: value for name, value in want.items() if value != "*"}
        got, want = comparable(got, want), comparable(want, want)
        for name, value in want.items():
            # The expected quantities are exact fractions, where the ledger holds each point to a Btu.
            if (name == "quantity" or name.endswith("_dt")) and value != "" != got[name]:
                want[name] = pytest.approx(value, abs=Decimal("0.0001"))
        assert got == want


def import_id(gasday, file):
    return max((row["id"] for row in gasday.rows("imports") if Path(row["file"]).name == file), key=int)


def take_step(gasday, step):
    """`{FILE}` stands for that file's latest import, and `drop` first puts a file in the inbox."""
    if "drop" in step:
        feed, file = step["drop"]
        os.utime(shutil.copy(file, gasday.folder / "inbox" / feed), (0, 0))
    line = re.sub(r"\{(.+?)\}", lambda found: import_id(gasday, found[1]), step["run"])
    result = gasday(f"{line} --format csv" if "expect" in step else line, status=None)
    statuses = step.get("exit", 0)
    assert result.status in (statuses if isinstance(statuses, list) else [statuses]), f"{line}: {result.err}"
    assert [words for words in step.get("says", []) if words not in result.err] == []
    if "expect" in step:
        printed, expected = (
            csv.DictReader(text.splitlines()) for text in (result.out, Path(step["expect"]).read_text())
        )
        assert_same_table(list(printed), list(expected))


@pytest.mark.parametrize("database", ["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir()))
def test_case(case, database, tmp_path, request):
    if database == "postgres":
        request.getfixturevalue("postgres")
    script = tomllib.loads((CASES / case / "steps.toml").read_text())
    gasday = Gasday(tmp_path, script["first_day"])
    with chdir(CASES / case):
        for step in script["step"]:
            take_step(gasday, step)
    gasday("verify")
