"""A dry run shows what a change would do to a reconciliation, though it reuses those that nothing has touched."""

import pytest

READ = "S1,2026-01-11,2026-01-20,{},therm"
PRICES = "|".join(f"{index},2025-11-01,2026-02-28,4,4" for index in ("dawn", "niagara", "south_point"))


def amounts(result):
    """Each changed amount as `account item before after`."""
    rows = (line.split(",")[1:5] for line in result.out.splitlines() if " amount," in line)
    return [" ".join(row).replace(" amount", "") for row in rows]


@pytest.mark.parametrize(
    ("feed", "rows", "shown"),
    [
        ("cycle_reads", READ.format(250), "S reconciliation 9.00 15.00"),
        ("weather", "2026-01-15,20", "S reconciliation 9.00 6.00"),
        ("prices", PRICES, "S reconciliation 9.00 12.00"),
        ("service_points", "S1,S,2020-01-01,,5,7000,5,11,1", "S reconciliation 9.00 6.00"),
    ],
    ids=["cycle_reads", "weather", "prices", "service_points"],
)
def test_each_input_of_a_reconciliation_moves_it(january, feed, rows, shown):
    assert shown in amounts(january.add(feed, rows, options="--dry-run --format csv"))


def test_a_daily_read_moves_only_its_own_charge(january):
    result = january.add("meter_reads", "L1,2026-01-30,110,Dt", options="--dry-run --format csv")

    assert amounts(result) == ["L balancing_charge 20.00 21.00"]
