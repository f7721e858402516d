"""A doubted cycle read keeps no other out. S1's ETU is 2 Dt a day, and a Dt costs $3."""

import pytest

JANUARY = "S1,2026-01-11,2026-01-20,25,Dt"
WILD_REBILL = "S1,2026-01-11,2026-01-31,9000,Dt"


def billed(site):
    site.run()
    return [line.split()[-1] for line in site.lines(item="reconciliation")]


@pytest.mark.parametrize(
    ("good", "amount"), [("S1,2026-01-21,2026-01-30,22,Dt", "21.00"), (JANUARY, "15.00")], ids=["the next", "the same"]
)
def test_a_read_of_some_of_its_days_corrects_it_until_that_is_undone(plain, good, amount):
    plain.add("cycle_reads", JANUARY)
    plain.add("cycle_reads", WILD_REBILL)

    plain.add("cycle_reads", good)
    assert (billed(plain), plain.waiting("high_cycle_read")) == ([amount], [])

    plain.undo()
    assert (billed(plain), len(plain.waiting("high_cycle_read"))) == (["15.00"], 1)
    plain("verify")


def test_an_estimate_corrects_it_even_when_a_repair_reads_the_files_again(plain):
    plain.add("cycle_reads", "S1,2026-01-01,2026-01-10,30,Dt")
    mistake = plain.newest_import()
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,9000,Dt")
    plain.add("cycle_reads", f"{JANUARY},estimated")

    plain.undo(mistake)

    assert (billed(plain), plain.waiting("high_cycle_read")) == (["15.00"], [])


def test_an_estimate_still_yields_to_the_actual_read_that_stands(plain):
    plain.add("cycle_reads", JANUARY)
    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,9000,Dt")

    plain.add("cycle_reads", "S1,2026-01-11,2026-01-20,40,Dt,estimated")

    assert (billed(plain), len(plain.waiting("high_cycle_read"))) == (["15.00"], 1)


def test_once_it_is_confirmed_it_keeps_such_a_read_out(plain):
    plain.add("cycle_reads", WILD_REBILL)
    plain.confirm("high_cycle_read")

    assert "uncovered" in plain.add("cycle_reads", JANUARY, status=1).err
