import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support import Gasday, invoke


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    """A site of two days, closed."""
    gasday = Gasday(tmp_path_factory.mktemp("verify"), "2026-01-30")
    gasday.load_case("worked-day", "accounts", "service_points", "rates")
    gasday.load("rates", "name,from_day,value|filed_balancing_csc,2026-01-01,0.01")
    gasday.load("weather", "gas_day,hdd|2026-01-30,40|2026-01-31,30")
    gasday.load(
        "prices",
        "index|dawn|niagara|south_point",
        "--set first_day=2025-12-01 --set last_day=2026-01-31 --set low=3 --set midpoint=3",
    )
    gasday.load(
        "nominations", "account,gas_day,pipeline,quantity|ALDER-L,2026-01-30,empire,900|ALDER-L,2026-01-31,empire,900"
    )
    reads = "|".join(f"{point},2026-01-{day},400,Dt" for point in ("00101", "00102", "00201") for day in (30, 31))
    gasday.load("meter_reads", f"service_point,gas_day,quantity,unit|{reads}")
    gasday.load("cycle_reads", "service_point,first_day,last_day,quantity,unit|00301,2026-01-30,2026-01-31,300,therm")
    gasday("run --through 2026-01-31")
    gasday("close 2026-01")
    return gasday


def test_an_untouched_ledger_is_clean(closed):
    (finished,) = closed("verify").events("verify.finished")

    assert (finished["days"], finished["closed_months"], finished["faults"]) == (2, 1, 0)


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("UPDATE meter_reads SET quantity = '401'", "usage_dt is stored as 800, but its inputs give 802"),
        ("UPDATE figures SET cashout_amount = '1' WHERE cashout_amount NOT NULL", "cashout_amount is stored as 1"),
        ("UPDATE figures SET usage_dt = 'x'", "cannot be read"),
        ("DELETE FROM figures WHERE account = 'BIRCH-L'", "its figures are missing"),
        ("UPDATE service_points SET base_therms = 1", "do not match its points"),
        ("UPDATE cycle_reads SET quantity = '310'", "ALDER-S, reconciliation: as billed through 2026-01"),
        ("UPDATE lines SET amount = '0.01'", "the package's lines are not the ledger's"),
        (
            "UPDATE reports SET body = CAST(replace(CAST(body AS TEXT), '400', '410') AS BLOB)",
            "does not match its figures",
        ),
        ("DELETE FROM reports", "the latest figures are in no report"),
        ("UPDATE deliveries SET body = x'00'", "does not match its key"),
        ("UPDATE chunks SET data = x'00'", "import 1: stored bytes are missing or damaged"),
        ("UPDATE package_files SET sha256 = '0'", "do not match their SHA-256"),
        ("DELETE FROM entries WHERE id = 2", "entries are missing from the journal"),
        ("DELETE FROM workings", "cannot be read"),
    ],
)
def test_damage_is_found(closed, tmp_path, damage, said):
    site = shutil.copytree(closed.folder, tmp_path / "site")
    with closing(sqlite3.connect(site / "gasday.db", isolation_level=None)) as database:
        triggers = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        drop, restore = (f"DROP TRIGGER {name};" for name, _ in triggers), (f"{sql};" for _, sql in triggers)
        database.executescript(f"BEGIN; {''.join(drop)} {damage}; {''.join(restore)} COMMIT")

    result = invoke("verify", "--config", site)

    assert result.status == 1
    assert said in result.err


def test_a_day_that_is_owed_another_look_is_no_fault(worked):
    worked("run --through 2026-01-14")
    worked.load("meter_reads", "service_point,gas_day,quantity,unit|00101,2026-01-14,7250,therm")

    assert worked("verify").events("verify.fault") == []
