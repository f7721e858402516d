"""A day on which most meters read zero."""

from decimal import Decimal

import pytest

from tests.settlement.plain import Plain, each_day


def site_of(folder, count, idle=0):
    """`count` points have used gas on each of the seven days to 29 January, and `idle` more read zero on the first."""
    names = [f"P{number}" for number in range(count + idle)]
    reads = [each_day(f"{name},{{}},50,Dt", "2026-01-24", "2026-01-29") for name in names]
    reads += [f"{name},2026-01-23,{50 if number < count else 0},Dt" for number, name in enumerate(names)]
    points = "|".join(f"{name},L,2020-01-01,,16,365000,200" for name in names)
    return Plain(folder, service_points=points, meter_reads="|".join(reads)), names


def read(site, names, zeros, day="2026-01-30"):
    site.add("meter_reads", "|".join(f"{name},{day},{0 if name in zeros else 50},Dt" for name in names))


@pytest.mark.parametrize(("count", "zeros", "is_doubted"), [(9, 5, True), (10, 5, False), (4, 4, False), (5, 5, True)])
def test_it_takes_at_least_five_and_over_half(tmp_path, count, zeros, is_doubted):
    site, names = site_of(tmp_path, count)
    read(site, names, names[:zeros])
    assert len(site.waiting("mass_zeros")) == (1 if is_doubted else 0)


def test_an_outage_is_one_question_a_day_and_leaves_an_idle_points_zero_alone(tmp_path):
    site, names = site_of(tmp_path, 6, idle=1)
    read(site, names, names)
    read(site, names, names, "2026-01-31")
    site.run()

    assert [row["gas_day"] for row in site.waiting("mass_zeros")] == ["2026-01-30", "2026-01-31"]
    assert [(row["usage_dt"], row["basis"]) for row in site.usage("2026-01-31").values()] == [
        *[("50", "estimated")] * 6,
        ("0", "actual"),
    ]
    # Once the first day's zeros are believed, the points were not running before the second.
    site(f"confirm {site.waiting('mass_zeros')[0]['id']} --reason interrupted")
    site.run()
    assert (site.waiting("mass_zeros"), site.figures("L", "usage_dt basis", "2026-01-31")) == ([], ["0", "actual"])
    site("verify")


def test_zeros_over_good_reads_send_no_revision_and_only_they_are_withdrawn(tmp_path):
    site, names = site_of(tmp_path, 6, idle=1)
    read(site, names, ["P6"])
    site.run()
    read(site, names, names)
    site.run()
    assert (site.figures("L", "usage_dt basis"), site.revisions()) == (["300", "estimated"], 1)

    assert site.follow_advice("mass_zeros", "withdraw").events("rows.withdrawn")[0]["rows"] == 6
    site.run()
    assert site.figures("L", "usage_dt basis") == ["300", "actual"]


def test_zeros_are_doubted_though_their_file_loads_before_the_days_that_precede_it(tmp_path):
    names = [f"P{number}" for number in range(5)]
    points = "|".join(f"{name},L,2020-01-01,,16,365000,200" for name in names)
    site = Plain(tmp_path, service_points=points, meter_reads=None)
    read(site, names, names)

    for day in range(23, 30):
        assert site.waiting("mass_zeros") == []
        read(site, names, [], f"2026-01-{day}")

    assert len(site.waiting("mass_zeros")) == 1


def test_an_estimate_that_drew_on_zeros_is_made_again_once_they_are_doubted(tmp_path):
    site, names = site_of(tmp_path, 6)
    read(site, names[:4], names)
    site.run()
    assert Decimal(site.usage("2026-01-31")["P0"]["usage_dt"]) < 50

    read(site, names[4:], names)
    site.run()

    assert [site.figures("L", "usage_dt basis", f"2026-01-{day}") for day in (30, 31)] == [["300", "estimated"]] * 2
    site("verify")
