"""What the unattended job waits for, and what an operator's own close only prints."""

import re
import shutil

import pytest

READ = "S1,2026-01-22,2026-01-31,25,Dt"
TROUBLES = {
    "high_read": ("meter_reads", "L1,2026-01-30,9000,Dt"),
    "high_cycle_read": ("cycle_reads", "S1,2026-01-22,2026-01-31,9000,Dt"),
    "impossible_rate": ("rates", "heat_content,2025-06-01,1.03"),
    "unknown_point": ("cycle_reads", "S9,2026-01-22,2026-01-31,25,Dt"),
    "unknown_account": ("nominations", "X,2026-01-30,dti,5"),
    "implausible_value": ("prices", "niagara,2026-01-10,2026-01-10,3,14.9|south_point,2026-01-10,2026-01-12,3,0.2"),
    "rate_jump": ("rates", "filed_balancing_csc,2026-01-01,0.0301"),
    "much_estimated": ("service_points", "L2,L,2026-01-31,,16,40150"),
    "many_unread": ("service_points", "S2,S,2020-01-01,,5,7000,5,10,1"),
}
HARMLESS = [
    ("meter_reads", "L1,2026-02-01,9000,Dt|L1,2026-01-29,9000,Dt|L9,2026-02-01,5,Dt"),
    ("nominations", "X,2026-02-01,dti,5"),
    ("prices", "dawn,2026-01-30,2026-01-30,300,300|niagara,2026-01-31,2026-01-31,3,300"),
    ("rates", "filed_balancing_csc,2026-01-01,0.03|heat_content,2026-02-01,1.03"),
    # 10 Dt of 210 is under 5%, and a point that is new has not yet missed a read.
    ("service_points", "L2,L,2026-01-31,,16,36500|S2,S,2025-12-01,,5,7000,5,10,1"),
]


@pytest.fixture
def site(plain):
    plain.add("cycle_reads", READ)
    return plain


def job(site):
    """Gives what it says of January. It goes on to February, which is never ready."""
    site.run()
    said = [event["message"] for event in site("month-end", status=1).events("close.refused")]
    return [line for line in said if line.startswith("2026-01")]


def is_exported(site):
    return (site.folder / "outbox/billing/2026-01/manifest.json").exists()


@pytest.mark.parametrize("kind", TROUBLES)
def test_the_job_waits_until_it_is_answered(site, kind):
    site.add(*TROUBLES[kind])

    waits = job(site)
    assert (any(kind in line for line in waits), is_exported(site)) == (True, False)
    assert job(site) == waits
    while waits:
        site(f"confirm {re.search(r'gasday confirm ([0-9]+)', waits[0])[1]} --reason checked")
        waits = job(site)
    assert is_exported(site)


def test_it_does_not_wait_for_a_price_after_the_last_read(plain):
    plain.add("cycle_reads", "S1,2026-01-02,2026-01-12,25,Dt")
    plain.add("prices", "niagara,2026-01-12,2026-01-25,3,300")

    assert (job(plain), is_exported(plain)) == ([], True)


def february(site):
    """Gives what the job says of February, once January has been closed."""
    site.run("2026-02-28")
    return [event["message"] for event in site("month-end", status=1).events("close.refused")]


@pytest.mark.parametrize(
    ("kind", "feed", "rows", "said"),
    [
        ("implausible_value", "prices", "niagara,2025-12-26,2025-12-26,3,300", "midpoint '300'"),
        (
            "rate_jump",
            "rates",
            "filed_balancing_csc,2026-01-01,1,2026-01-31|filed_balancing_csc,2026-02-01,0.5",
            "balancing_csc is now 1 a therm in 2026-01, which was billed at 0.01",
        ),
    ],
)
def test_it_waits_for_what_only_a_prior_period_line_uses(site, kind, feed, rows, said):
    site.run()
    site("close 2026-01")
    site.add(feed, rows)

    [wait] = february(site)

    assert wait.startswith(f"2026-02 cannot close: it waits for an answer to {kind}") and said in wait
    site.confirm(kind)
    assert [line for line in february(site) if line.startswith("2026-02")] == []


def test_a_price_that_an_operator_closed_the_month_on_does_not_stop_the_next(site):
    site.add("prices", "niagara,2025-12-26,2025-12-26,3,300")
    site.run()
    site("close 2026-01")
    site.add("meter_reads", "L1,2026-01-30,110,Dt")

    assert [line for line in february(site) if line.startswith("2026-02")] == []


def test_it_does_not_wait_for_what_has_no_bearing_on_the_month(site):
    for feed, rows in HARMLESS:
        site.add(feed, rows)

    assert (job(site), is_exported(site)) == ([], True)


def test_it_goes_on_once_the_rows_are_withdrawn(site):
    site.add(*TROUBLES["unknown_point"])
    assert job(site)
    site.withdraw("cycle_reads service_point=S9")

    assert (job(site), site.waiting("unknown_point")) == ([], [])


def test_more_unknown_points_than_one_import_asks_about_all_need_an_answer(site):
    site.add("meter_reads", "|".join(f"U{number},2026-01-30,5,Dt" for number in range(60)))
    site("confirm --kind unknown_point --reason 'sales customers'")

    assert "7 more" in job(site)[-1]
    site("confirm --kind unknown_point --reason 'sales customers'")
    assert job(site) == []


def test_an_operators_close_prints_them_and_goes_on(plain):
    plain.add(*TROUBLES["high_read"])
    plain.run()

    for line in ("close 2026-01 --dry-run", "close 2026-01"):
        closed = plain(line)
        assert [event["kind"] for event in closed.events("close.unanswered")] == [
            "high_read",
            "much_estimated",
            "many_unread",
        ]
    assert len(closed.events("month.closed")) == 1


def test_after_a_restore_the_job_neither_closes_on_other_figures_nor_overwrites_the_package(site, tmp_path):
    site.run()
    site("backup", tmp_path / "backup.db")
    site.add("meter_reads", "L1,2026-01-30,150,Dt")
    assert job(site) == []
    package = {path: path.read_bytes() for path in (site.folder / "outbox/billing/2026-01").iterdir()}
    shutil.copy(tmp_path / "backup.db", site.folder / "gasday.db")

    assert "holds a closed package that differs" in site("month-end", status=1).err
    assert site("export 2026-01 --out", site.folder / "outbox/billing/2026-01", status=1).events("month.draft") == []
    assert {path: path.read_bytes() for path in package} == package

    site.add("meter_reads", "L1,2026-01-30,150,Dt")
    assert job(site) == []
