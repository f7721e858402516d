"""A made-up revision of the tariff, from the middle of a month."""

import re
import subprocess
import sys
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from gasday.settlement.estimation.model import Prediction
from gasday.settlement.inputs import Inputs
from gasday.settlement.rates_ahead import absent_rates
from gasday.store.journal import View
from gasday.tariff import citations, csc, rulebook
from gasday.tariff.charges import Charge
from gasday.tariff.citations import Leaf
from gasday.tariff.formulas import WordedFormula
from gasday.tariff.numbers import rounded
from gasday.tariff.terms import given
from tests.reports.analyst import statement
from tests.settlement.plain import Plain, each_day
from tests.support import ROOT


def with_losses(usage, delivered, day):
    adjusted = (usage * given("losses", Fraction("1.1"))).named("usage_with_losses", "127.38")
    return csc.enhanced_measurement(adjusted, delivered.empire)


METERING = Charge(
    "metering",
    leaf="127.38",
    rates={},
    parts=lambda rates, points, leaf: {"fixed": given("fixed", Fraction("0.02"))},
    item="metering_charge",
    title="Metering charge",
    services=("csc_enhanced",),
)


def revise(monkeypatch, from_day):
    """Enhanced accounts take 10% for losses and pay for metering, and the rolling rate doubles."""
    first = rulebook.FIRST
    revised = replace(
        first,
        edition=2,
        from_day=from_day,
        leaves=(*first.leaves, Leaf("127.38", revision=10, effective=from_day)),
        day_formulas={**first.day_formulas, "csc_enhanced": with_losses},
        cashout_rate=WordedFormula(
            lambda prices: rounded(2 * sum(prices) / len(prices), 4), "twice the mean", "Reading 9"
        ),
        charges=(*first.charges, METERING),
    )
    monkeypatch.setattr(rulebook, "EDITIONS", [first, revised])


@pytest.fixture
def site(tmp_path):
    """January is closed, and February is settled through the 10th. L reads 100 Dt a day."""
    site = Plain(tmp_path / "site", last_day="2026-03-01", cycle_reads="S1,2026-01-30,2026-01-31,5,Dt")
    site.run("2026-02-10")
    site("close 2026-01")
    return site


def test_a_revision_leaves_earlier_days_and_closed_months_alone(site, monkeypatch):
    january, sent = site.lines("2026-01"), sorted((site.folder / "outbox/dti").iterdir())
    revise(monkeypatch, date(2026, 2, 15))

    # This makes every day, and the closed month, be worked out again.
    site.add("rates", "dti_overinjection,2019-01-01,7")
    site.run("2026-02-10")
    assert sorted((site.folder / "outbox/dti").iterdir()) == sent
    site.run("2026-03-01")

    assert [site.figures("L", "reported_csc_dt", f"2026-02-{day}") for day in (14, 15)] == [["100"], ["110"]]
    assert site.lines("2026-01") == january
    assert [line for line in site.lines("2026-02") if line.startswith("2026-01")] == []
    assert "[leaf 127.38, revision 9]" in site("explain 2026-02-14 L").out
    assert "[leaf 127.38, revision 10]" in site("explain 2026-02-15 L").out
    site("verify")


def test_each_day_of_a_read_takes_its_own_rules_and_a_month_those_of_its_first_day(site, monkeypatch):
    revise(monkeypatch, date(2026, 2, 15))
    site.add("cycle_reads", "S1,2026-02-14,2026-02-15,6,Dt")
    site.run("2026-03-01")
    site("close 2026-02")

    # Each day is 1 Dt over its ETU: one at $3, and one at $6.
    assert site.lines("2026-02", "reconciliation") == ["2026-02 S reconciliation 2 9.00"]
    assert site.lines("2026-02", "metering") == []
    assert site.lines("2026-03", "metering") == ["2026-03 L metering_charge 1000 20.00"]
    site("verify")


def revise_only(monkeypatch, from_day, **changes):
    revised = replace(rulebook.FIRST, edition=2, from_day=from_day, **changes)
    monkeypatch.setattr(rulebook, "EDITIONS", [rulebook.FIRST, revised])


def test_a_read_is_reconciled_to_the_etu_that_each_of_its_days_was_settled_on(site, monkeypatch):
    def heavier(base, heat, hdd):
        return csc.etu(base * given("1.5", Fraction("1.5")), heat * given("3", 3), hdd)

    revise_only(monkeypatch, date(2026, 2, 15), etu=heavier)
    site.add("cycle_reads", "S1,2026-02-14,2026-02-15,7.5,Dt")
    site.run("2026-02-28")

    # The ETU is 10 + 10 therms, and then 15 + 30.
    assert [site.figures("S", "usage_dt", f"2026-02-{day}") for day in (14, 15)] == [["2"], ["4.5"]]
    assert site.lines("2026-02", "reconciliation") == ["2026-02 S reconciliation 1 3.00"]
    formulas = {row["figure"]: row["formula"] for row in statement(site, "2026-02").rows("Formulas")}
    assert formulas["a day's ETU"] == "(base_therms + heat_therms × HDD) / 10"
    assert formulas["a day's ETU, from 2026-02-15"] == "(base_therms × 1.5 + heat_therms × 3 × HDD) / 10"


def test_a_shorter_rolling_rate_is_still_a_mean_and_is_explained_by_its_own_revision(site, monkeypatch):
    leaves = (*rulebook.FIRST.leaves, Leaf("127.42", revision=4, effective=date(2026, 2, 15)))
    revise_only(monkeypatch, date(2026, 2, 15), rolling_days=15, leaves=leaves)
    site.add("cycle_reads", "S1,2026-02-16,2026-02-25,30,Dt")
    site.run("2026-02-28")

    assert site.lines("2026-02", "reconciliation") == ["2026-02 S reconciliation 10 30.00"]
    explained = site("explain 2026-02 S").out
    assert "leaf 127.42 §8, revision 4" in explained
    assert "rate, from 2026-02-15 = the mean price of the 15 days before" in explained


def test_a_finer_rolling_rate_is_not_rounded(site, monkeypatch):
    finer = WordedFormula(lambda prices: Decimal("3.123456"), "a made-up rate", "Reading 9")
    revise_only(monkeypatch, date(2026, 2, 1), cashout_rate=finer)
    site.add("service_points", "S1,S,2026-02-01,,5,7000,5,10000,0")
    site.add("cycle_reads", "S1,2026-02-05,2026-02-05,2000,Dt")
    site.run("2026-02-28")

    assert site.lines("2026-02", "reconciliation") == ["2026-02 S reconciliation 1000 3123.46"]


def test_a_formula_that_divides_by_a_missing_rate_holds_only_its_own_account(tmp_path, monkeypatch):
    def per_band(usage, delivered, day):
        return csc.enhanced_measurement(usage / day.rate("tolerance_band"), delivered.empire)

    site = Plain(tmp_path)
    site.withdraw("rates name=tolerance_band")
    revise_only(monkeypatch, date(2026, 1, 1), day_formulas={**rulebook.FIRST.day_formulas, "csc_enhanced": per_band})
    site.run(status=1)

    assert [site.figures(account, "basis") for account in "LS"] == [["held"], ["actual"]]


def test_a_closed_month_keeps_its_rates_when_a_backdated_charge_is_installed(site, monkeypatch):
    before = site.rates("2026-01")
    revise(monkeypatch, date(2026, 1, 1))

    assert site.rates("2026-01") == before
    assert site.rates("2026-02", "metering")["metering"] == "0.02"


def test_an_edition_must_list_the_leaf_of_each_charge():
    with pytest.raises(LookupError, match=r"cites leaf 131\.1, which is not among its `leaves`"):
        replace(rulebook.FIRST, charges=(replace(METERING, leaf="131.1"),))


@pytest.mark.parametrize("rules", rulebook.EDITIONS, ids=lambda rules: rules.edition)
def test_every_editions_etu_is_linear(rules):
    for_base, for_heat = rules.etu_weights(Decimal("37.5"))

    dt = rules.etu(given("base", 7), given("heat", 3), given("HDD", Decimal("37.5"))).decimal

    assert dt == rounded((7 * for_base + 3 * for_heat) / 10, 6)


def test_a_release_that_comes_after_its_revision_took_effect_restates_nothing(site, monkeypatch):
    revise(monkeypatch, date(2026, 1, 31))

    assert site.run("2026-02-10").events("report.built") == []
    assert "revision 9" in site("explain 2026-02-05 L").out
    site("verify")


def test_a_rate_that_only_a_coming_revision_needs_is_asked_for_ahead_of_it(tmp_path, monkeypatch):
    def with_a_factor(usage, delivered, day):
        return csc.enhanced_measurement(usage * day.rate("factor_of_adjustment"), delivered.empire)

    site = Plain(tmp_path, accounts="L,Alder,csc_enhanced", service_points=None, rates=None)
    revised = replace(rulebook.FIRST, edition=2, from_day=date(2026, 2, 15))
    revised = replace(revised, day_formulas={"csc_enhanced": with_a_factor})
    monkeypatch.setattr(rulebook, "EDITIONS", [rulebook.FIRST, revised])

    with site.open() as opened, opened.database.read() as tx:
        lapses = {lapse.name: lapse.day for lapse in absent_rates(Inputs(View(tx)), date(2026, 2, 10))}

    cashout = ("transcanada_variable_fuel", "empire_variable_fuel", "dti_variable_fuel", "dti_overinjection")
    assert lapses == dict.fromkeys(cashout, date(2026, 2, 10)) | {"factor_of_adjustment": date(2026, 2, 15)}


def test_a_new_estimator_neither_restates_nor_fails_old_days(tmp_path, monkeypatch):
    site = Plain(tmp_path / "site", meter_reads=each_day("L1,{},100,Dt", "2026-01-20", "2026-01-30"))
    site.run("2026-01-31")
    monkeypatch.setattr("gasday.settlement.estimation.model.predict", lambda *_: [Prediction(555.0, "a new method")])

    site.add("rates", "dti_overinjection,2019-01-01,7")
    site.run("2026-02-01")

    assert [site.usage(day)["L1"]["usage_dt"] for day in ("2026-01-31", "2026-02-01")] == ["100", "555"]
    site("verify")


def test_the_editions_are_numbered_in_order():
    assert [rules.edition for rules in rulebook.EDITIONS] == list(range(1, len(rulebook.EDITIONS) + 1))


def test_a_price_reaches_as_far_as_any_edition_carries_it():
    program = """
from dataclasses import replace
from gasday.tariff import rulebook
rulebook.EDITIONS.append(replace(rulebook.FIRST, edition=2, price_carries_days=10))
from gasday.feeds.catalog import FEEDS
print(FEEDS["prices"].later_days, FEEDS["weather"].later_days)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "10 3\n"


def test_the_manual_has_every_reading_that_is_cited():
    listed = set(re.findall(r"(?m)^\| (\d+) \|", (ROOT / "docs/reference/tariff.md").read_text()))
    cited = {value for name, value in vars(citations).items() if name.isupper() and not name.startswith("_")}

    assert cited
    assert cited <= {citations.reading(number) for number in listed}
