from decimal import Decimal

from gasday.feeds.catalog import FEEDS
from tests.feeds.reading import SAMPLES


def test_there_is_a_sample_of_every_feed():
    assert {path.stem for path in SAMPLES.glob("*.csv")} == set(FEEDS)


def test_the_samples_make_a_clean_site(gasday):
    results = [gasday(f"import {feed}", SAMPLES / f"{feed}.csv") for feed in FEEDS]
    results.append(gasday("run --through 2026-01-15"))
    assert [event for result in results for event in result.log if event["level"] != "info"] == []
    assert gasday.rows("exceptions") == []
    assert [row["reported_csc_dt"] for row in gasday.rows("report 2026-01-15")] == ["113", "-7", "0"]

    rates = {row["name"]: Decimal(row["per_therm"]) for row in gasday.rows("rates 2026-01")}
    assert rates["balancing_csc"] == Decimal(21_640) / 2_164_000 + Decimal("0.0015")
    assert rates["transition_cost"] == Decimal(500_000) / 250_000_000
    assert rates["transition_surcharge"] == (Decimal(8_000_000) * (400 - 40 + 25) / 38_500 + 60_000) / 20_000_000

    # The reads come to 610.5 + 650 × 1.031 therms, and ETU to 4 × 51.75 + 156 × 6.75.
    lines = {row["item"]: row for row in gasday.rows("export 2026-01") if row["account"] == "ALDER-S"}
    assert lines["reconciliation"]["quantity"] == "2.065"
    gasday("verify")
