"""The monthly per-therm rates, and who pays them."""

import pytest

DAILY_RATES = "ftnngss_reservation=60 gss_deliverability_reservation=20 gss_capacity_reservation=0.2"
COST = (
    "transition_cost=5000 normalized_sales_sc1=100000 normalized_sales_sc3=300000 normalized_sales_sc4=400000 "
    "normalized_sales_sc5=200000"
)
SURCHARGE = (
    "upstream_cost=1100000 upstream_cost_deductions=100000 unreleased_capacity=11000 balancing_capacity=1000 "
    "anr_storage_cost=3000 surcharge_sales=1000000"
)


def set_rates(site, rates, first="2020-01-01", last=""):
    site.add("rates", "|".join(f"{rate.replace('=', f',{first},')},{last}" for rate in rates.split()))


@pytest.fixture
def daily(plain):
    plain.add("accounts", "D,Alder,daily|G,Alder,daily_sc10")
    set_rates(plain, f"{DAILY_RATES} gss_withdrawal_days=50")
    return plain


@pytest.fixture
def unfiled(plain):
    set_rates(plain, "filed_balancing_csc=0.01", last="2025-12-31")
    return plain


def test_daily_balancing_takes_the_design_day_of_class_3_and_the_throughput_of_3_and_7(daily):
    daily.add("service_points", "D3,D,2020-01-01,,3,600000,500|D7,D,2020-01-01,,7,400000,300|D9,D,2020-01-01,,9,7,7")
    # K = 500 × 0.1 / 1,000,000
    assert daily.rates(name="balancing_daily") == {
        "balancing_daily": "0.0045",
        "balancing_daily.ftnngss": "0.003",
        "balancing_daily.gss_deliverability": "0.001",
        "balancing_daily.gss_capacity": "0.0005",
    }


def test_class_10_has_its_own_rate_which_is_the_sum_of_its_rounded_parts(daily):
    # The parts are 0.00085714, 0.00028571 and 0.00014286. K = 100 × 0.1 / 700,000.
    daily.add("service_points", "G1,G,2020-01-01,,10,700000,100")
    assert list(daily.rates(name="balancing_daily").values()) == ["0.001286", "0.000857", "0.000286", "0.000143"]
    # The parts are 0.00300042, 0.00100014 and 0.00050007, whose unrounded sum would give 0.004501.
    daily.add("service_points", "G1,G,2020-01-01,,10,1000000,500.07")
    assert daily.rates()["balancing_daily_sc10"] == "0.0045"


@pytest.mark.parametrize(("joins", "rate"), [("2026-02-01", "0.00225"), ("2026-02-02", "0.0045")])
def test_the_points_are_those_of_the_first_day(daily, joins, rate):
    daily.add("service_points", f"D3,D,2020-01-01,,3,1000000,500|D7,D,{joins},,7,1000000")
    assert daily.rates("2026-02")["balancing_daily"] == rate


@pytest.mark.parametrize(("leaves", "status", "rate"), [("2026-02-28", 0, "0.0045"), ("2026-02-27", 1, "")])
def test_with_none_on_the_first_day_they_are_those_of_the_last(daily, leaves, status, rate):
    daily.add("service_points", f"D3,D,2026-02-10,{leaves},3,1000000,500")
    assert daily.rates("2026-02", status=status)["balancing_daily"] == rate


def test_a_blank_design_day_leaves_the_rate_pending_until_one_is_filed(daily):
    daily.add("service_points", "D3,D,2020-01-01,,3,1000000")
    assert daily.rates(status=1)["balancing_daily"] == ""
    set_rates(daily, "filed_balancing_daily=0.004")
    assert daily.rates(name="balancing_daily") == {"balancing_daily": "0.004"}


@pytest.mark.parametrize(
    ("point", "asset"),
    [
        pytest.param("L,2020-01-01,,3,43000", "0.002", id="class 3, enhanced"),
        pytest.param("L,2020-01-01,,7,43000", "0.002", id="class 7, enhanced"),
        pytest.param("L,2020-01-01,,7,13000", "0.005", id="a small class 7 in an enhanced account counts once"),
        pytest.param("S,2020-01-01,,7,34999,5,1,1", "0.002381", id="class 7 under 35,000"),
        pytest.param("S,2020-01-01,,7,35000,5,1,1", "0.014286", id="class 7 at 35,000 does not count"),
        pytest.param("S,2020-01-01,,9,13000,5,1,1", "0.014286", id="nor does class 9"),
    ],
)
def test_the_dpo_asset_cost_is_spread_over_s1s_7000_therms_and(unfiled, point, asset):
    set_rates(unfiled, "dpo_asset_cost=100 csc_admin_charge=0.0004")
    unfiled.add("service_points", f"X,{point}")
    assert unfiled.rates()["balancing_csc.asset"] == asset


def test_a_rate_is_that_of_the_first_day_and_is_known_before_the_month_begins(unfiled):
    set_rates(unfiled, "dpo_asset_cost=70 csc_admin_charge=0.0004")
    set_rates(unfiled, "dpo_asset_cost=140", first="2040-01-02")
    assert [unfiled.rates(month)["balancing_csc"] for month in ("2040-01", "2040-02")] == ["0.0104", "0.0204"]


def test_a_missing_rate_is_never_zero(unfiled):
    set_rates(unfiled, "dpo_asset_cost=70")
    assert unfiled.rates(status=1)["balancing_csc"] == ""
    assert "csc_admin_charge" in unfiled("rates 2026-01", status=1).err


def class_3(site, since, converted_from="1"):
    site.add("service_points", f"L1,L,2020-01-01,,3,365000,200,,,{since},{converted_from},55")


@pytest.mark.parametrize(
    ("since", "converted_from", "line"),
    [
        ("1996-11-01", "1", "transition_cost 2000 10.00"),
        # tcap = 200 − 55 + S1's 5, so the capacity part is 1,000,000 × 150 / 10,000 / 1,000,000. ANR adds 0.003.
        ("1996-11-02", "1", "transition_surcharge 2000 36.00"),
        ("1996-11-02", "5", "transition_surcharge 2000 36.00"),
        ("1996-11-02", "", "transition_surcharge 2000 7.00"),
    ],
)
def test_a_class_3_point_pays_the_transition_cost_or_the_surcharge(plain, since, converted_from, line):
    set_rates(plain, f"{COST} {SURCHARGE}")
    class_3(plain, since, converted_from)
    plain.run()
    assert plain.lines(item="transition") == [f"2026-01 L {line}"]


@pytest.mark.parametrize(
    ("since", "rates", "rate"),
    [("1990-01-01", COST, "0.005"), ("2000-01-01", SURCHARGE, "0.018")],
    ids=["cost", "surcharge"],
)
def test_a_transition_charge_begins_with_a_month_and_is_pending_after_a_lapse(plain, since, rates, rate):
    class_3(plain, since)
    set_rates(plain, rates, first="2026-01-02", last="2026-02-28")
    assert plain.rates("2026-01", "transition") == {}
    assert next(iter(plain.rates("2026-02", "transition").values())) == rate
    assert set(plain.rates("2026-03", "transition", status=1).values()) == {""}


def test_rerating_refunds_a_charge_that_should_never_have_begun(plain):
    class_3(plain, "1990-01-01")
    set_rates(plain, COST)
    mistake = plain.newest_import()
    plain.run("2026-02-01")
    plain("close 2026-01")
    plain.undo(mistake)

    plain("rerate 2026-01 --reason 'It begins next year'")

    plain.run("2026-02-01")
    assert plain.lines("2026-02", "transition") == ["2026-01 L transition_cost -2000 -10.00"]
    assert plain.waiting("frozen_rate") == []
    plain("verify")


def test_a_transition_charge_filed_at_zero_has_no_line(plain):
    class_3(plain, "1990-01-01")
    set_rates(plain, COST, last="2025-12-31")
    plain.run()
    assert plain.lines(item="transition", status=1) == ["2026-01 L transition_cost 2000 ?"]
    set_rates(plain, "filed_transition_cost=0", first="2026-01-01")
    plain.run()
    assert plain.lines(item="transition") == []
    plain("close 2026-01")


def test_a_blank_sc3_since_matters_only_once_a_transition_charge_has_begun(plain):
    class_3(plain, "")
    plain.run()
    assert plain.lines(item="transition") == []
    set_rates(plain, COST)
    plain.run()
    assert "sc3_since" in plain("close 2026-01", status=1).err


def test_a_charge_that_only_a_reconciliation_pays_is_listed(plain):
    plain.add("service_points", "S1,S,2020-01-01,2025-12-31,5,7000,5,20,0|L1,L,2020-01-01,2025-12-31,16,365000")
    plain.add("cycle_reads", "S1,2025-12-30,2026-01-02,12,Dt")
    plain.run()
    assert plain.lines(item="balancing") == ["2026-01 S balancing_charge 20 0.20"]
    assert plain.rates() == {"balancing_csc": "0.01"}
