"""On the worked days BIRCH-L reports 189 with 150 from DTI, then 0 with none. ALDER-S reports 6, then -7."""

import pytest

HEADER = "account,gas_day,balance_dt,capacity_dt,max_injection_dt,max_withdrawal_dt"


def balances(gasday, day):
    return {row["account"]: row["balance_dt"] for row in gasday.rows(f"storage {day}")}


def warnings(gasday):
    gasday("run --through 2026-01-15")
    return [row["message"] for row in gasday.rows("exceptions --kind storage_limit")]


def test_the_balance_runs_on_from_the_stated_one(worked):
    worked.load("storage", f"{HEADER}|BIRCH-L,2026-01-13,1000,,,|ALDER-S,2026-01-13,500,,,")

    assert warnings(worked) == []
    assert balances(worked, "2026-01-14") == {"BIRCH-L": "961", "ALDER-S": "494"}
    assert balances(worked, "2026-01-15") == {"BIRCH-L": "961", "ALDER-S": "501"}
    assert "without DTI's fuel" in worked("storage 2026-01-15").err


def test_a_later_balance_takes_over_and_a_correction_moves_the_tally(worked):
    worked.load("storage", f"{HEADER}|BIRCH-L,2026-01-13,1000,,,|ALDER-S,2026-01-13,500,,,|ALDER-S,2026-01-14,400,,,")
    worked.load("meter_reads", "service_point,gas_day,quantity,unit|00201,2026-01-14,320,Dt")
    worked("run --through 2026-01-15")

    assert balances(worked, "2026-01-15") == {"BIRCH-L": "950", "ALDER-S": "407"}


def test_days_without_a_figure_are_counted_not_taken_for_zero(worked):
    worked.load("storage", f"{HEADER}|BIRCH-L,2026-01-11,1000,,,")
    worked("run --through 2026-01-15")

    assert worked.rows("storage 2026-01-15")[0]["uncounted_days"] == "2"


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("BIRCH-L,2026-01-13,,,,39", None),
        ("BIRCH-L,2026-01-13,,,,38", "withdrew 39 Dt, over its daily limit of 38 Dt"),
        ("ALDER-S,2026-01-13,,,6,", "injected 7 Dt, over its daily limit of 6 Dt"),
        ("BIRCH-L,2026-01-13,30,,,", "is overdrawn, at -9 Dt"),
        # 39 Dt in two days is 136.5 Dt in a week.
        ("BIRCH-L,2026-01-13,176,,,", None),
        ("BIRCH-L,2026-01-13,175,,,", "holds 136 Dt, and will be empty within a week"),
        ("ALDER-S,2026-01-13,500,500,,", "holds 501 Dt, over its capacity of 500 Dt"),
        ("ALDER-S,2026-01-13,500,504,,", "will pass its capacity of 504 Dt within a week"),
        ("ALDER-S,2026-01-13,500,505,,", None),
    ],
)
def test_a_limit_that_is_passed_or_soon_will_be_is_a_warning(worked, row, said):
    worked("run --through 2026-01-15")
    worked.load("storage", f"{HEADER}|{row}")

    assert [said in message for message in warnings(worked)] == ([True] if said else [])
