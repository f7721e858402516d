"""A doubted input of today's report counts as missing: the daemon alerts, and waits for it until the cut-off."""

import pytest

from tests.daemon.conftest import _no_waits, daemon, pager  # noqa: F401
from tests.daemon.harness import DAY, WORKED, totals

WILD = {
    "high_read": ("meter_reads", f"service_point,gas_day,quantity,unit\n00201,{DAY},9000000,therm\n"),
    "high_nomination": ("nominations", f"account,gas_day,pipeline,contract,quantity\nBIRCH-L,{DAY},empire,Z,900000\n"),
    "impossible_rate": ("rates", f"name,from_day,value\nfactor_of_adjustment,{DAY},10.125\n"),
}


@pytest.mark.parametrize("kind", WILD)
def test_it_alerts_and_sends_at_the_cut_off_and_no_later(pools, daemon, pager, kind):  # noqa: F811
    feed, wild = WILD[kind]
    daemon.drop_day()
    daemon.drop(feed, wild.encode())

    daemon.tick("2026-01-15 10:30")
    assert pager.titles(kind)
    daemon.tick("2026-01-15 15:59")
    assert daemon.outbox == {}
    daemon.tick("2026-01-15 16:00")

    (report,) = daemon.outbox.values()
    assert (totals(report), b"estimated" in report) == (WORKED, True)


def test_it_sends_as_soon_as_the_question_is_answered(pools, daemon):  # noqa: F811
    daemon.drop_day()
    daemon.drop("meter_reads", WILD["high_read"][1].encode())
    daemon.tick("2026-01-15 10:30")

    pools("confirm --kind high_read --reason 'A new furnace'")
    daemon.tick()

    (report,) = daemon.outbox.values()
    assert totals(report)["BIRCH-L"] == "899880"
