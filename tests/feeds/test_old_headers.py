"""What the first release loaded is read again as it was, and its unattended feeds go on as they were."""

import os
from datetime import date
from decimal import Decimal

import pytest

from gasday.feeds.describe import stored_rows
from gasday.feeds.findings import Findings
from gasday.settlement.intake.reading import reopen_table
from gasday.store import blobs, feed_rows, journal
from gasday.store.journal import View
from gasday.store.tables.journal import Import

HEADER = "account,gas_day,pipeline,Svc Req K,quantity"
NEW_FILE = f"{HEADER}\nALDER-L,2026-01-15,empire,T1,700\n"


def loaded_by_the_first_release(gasday, feed, origin, text, layout="{}"):
    """Record the import alone. Its layout is how that release wrote one."""
    data = text.replace("|", "\n").encode()
    with gasday.open() as site, site.database.write() as tx:
        number = journal.record(tx, journal.IMPORT, site.clock(), "gasday")
        facts = {"status": journal.LOADED, "rows": 1, "changed": 0, "size": len(data), "sha256": "0"}
        kept = {"layout": layout, "findings": '{"faults": [], "warnings": []}', "chunks": blobs.keep(tx, [data])}
        tx.add(Import(id=number, feed=feed, origin=origin, **facts, **kept))
    return number


def reopened(gasday, number):
    with gasday.open() as site, site.database.read() as tx:
        return list(stored_rows(reopen_table(tx, journal.one_import(tx, number), Findings(""))))


def from_the_inbox(gasday, text):
    path = gasday.folder / "inbox/nominations/new.csv"
    path.write_text(text)
    os.utime(path, (0, 0))
    gasday("run --through 2026-01-14", status=None)
    return gasday.rows("imports")[-1]


def nominations(gasday):
    with gasday.open() as site, site.database.read() as tx:
        rows = feed_rows.current(View(tx), "nominations").values()
    return [(row["gas_day"].day, row["contract"], row["quantity"], row["unit"]) for row in rows]


def questions(gasday):
    return [row["message"] for row in gasday.rows("exceptions", status=None) if row["kind"] == "unread_column"]


@pytest.mark.parametrize("origin", ["/srv/moved/inbox/nominations/a.csv", "source empire for 2026-01-14"])
def test_an_unattended_header_keeps_its_reading_and_raises_a_question(pools, origin):
    loaded_by_the_first_release(pools, "nominations", origin, f"{HEADER}|ALDER-L,2026-01-14,empire,T1,500")

    imported = from_the_inbox(pools, NEW_FILE)

    assert nominations(pools) == [(15, "", 700, "Dt")]
    assert len(questions(pools)) == 1 and "--map 'contract=Svc Req K'" in questions(pools)[0]
    assert [row["contract"] for row in reopened(pools, int(imported["id"]))] == [""]
    assert from_the_inbox(pools, NEW_FILE.replace("700", "800"))["status"] == "loaded"
    assert from_the_inbox(pools, NEW_FILE.replace("Svc Req K", "Agreement"))["status"] == "refused"
    assert "Svc Req K" in pools.load("nominations", NEW_FILE, status=1).err


def test_a_header_that_an_operator_loaded_is_not_kept(pools):
    loaded_by_the_first_release(pools, "nominations", "/home/ann/nominations/a.csv", f"{HEADER}|A,2026-01-14,dti,T1,5")
    assert from_the_inbox(pools, NEW_FILE)["status"] == "refused"


@pytest.mark.parametrize(
    ("setting", "contract"), [('map = { contract = "Svc Req K" }', "T1"), ('ignore = ["Svc Req K"]', "")]
)
def test_the_configuration_settles_a_kept_header(pools, setting, contract):
    loaded_by_the_first_release(pools, "nominations", "source empire", f"{HEADER}|ALDER-L,2026-01-14,empire,T1,500")
    pools.configure(f"[feeds.nominations]\n{setting}")

    from_the_inbox(pools, NEW_FILE)

    assert (nominations(pools), questions(pools)) == ([(15, contract, 700, "Dt")], [])


def test_a_unit_that_was_overlooked_is_questioned_and_not_changed(pools):
    text = "account,gas_day,pipeline,Qty (MMcf)\nALDER-L,2026-01-15,empire,2\n"
    loaded_by_the_first_release(pools, "nominations", "source empire", text, '{"map":{"quantity":"Qty (MMcf)"}}')
    pools.configure('[feeds.nominations]\nmap = { quantity = "Qty (MMcf)" }')

    from_the_inbox(pools, text)

    assert nominations(pools) == [(15, "", 2, "Dt")]
    assert "--set unit=MMcf" in questions(pools)[0]


def test_an_old_import_gives_the_rows_that_it_gave(gasday):
    text = (
        "service_point,interval_start,quantity,unit,Status,quality|"
        "A,2026-01-14 10:00,0,Dt,MISSING,A|B,2026-01-14 10:00,5,cf,OK,A|C,2026-01-14 10:00:03,5,Dt,OK,A|"
        "D,1768402800,5,Dt,OK,A|E,2026-01-14 11:00,7,Dt"
    )
    rows = reopened(gasday, loaded_by_the_first_release(gasday, "meter_reads", "a.csv", text))
    assert [(row["service_point"], row["quantity"]) for row in rows] == [("A", 0), ("E", 7)]


def test_a_new_import_is_read_again_with_its_options(pools):
    text = f"Loc,{HEADER}|X,ALDER-L,2026-01-14,empire,1,5|X,ALDER-L,2026-01-14,empire,2,6|Y,ALDER-L,2026-01-14,dti,3,7"
    pools.load("nominations", text, "--where Loc=X --sum --ignore 'Svc Req K'")

    (row,) = reopened(pools, int(pools.rows("imports")[-1]["id"]))

    assert (row["gas_day"], row["quantity"]) == (date(2026, 1, 14), Decimal(11))


@pytest.mark.parametrize(("title", "last_contract"), [("Cycle: Timely|", "K2"), ("", "Pool Total")])
def test_a_title_or_a_total_that_was_overlooked_is_questioned_and_not_changed(pools, title, last_contract):
    rows = f"ALDER-L,2026-01-15,empire,K1,5|ALDER-L,2026-01-15,empire,{last_contract},5"
    text = f"{title}account,gas_day,pipeline,contract,quantity|{rows}|"
    loaded_by_the_first_release(pools, "nominations", "source empire", text)

    from_the_inbox(pools, text.replace("|", "\n"))

    assert sorted(nominations(pools)) == [(15, "K1", 5, "Dt"), (15, last_contract, 5, "Dt")]
    assert len(questions(pools)) == 1
