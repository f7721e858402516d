"""Holds printed tables against the reference."""

from fractions import Fraction

from tests.oracle.days import FIGURES
from tests.oracle.inputs import day_of

SLACK = Fraction(1, 1000)
"""The rules hold energy to a Btu without saying at which steps, so quantities may differ a little. Money may not."""


def check(where, printed, wanted, slack=0):
    if wanted is None or isinstance(wanted, str):
        assert printed == (wanted or ""), f"{where}: {printed!r}, not {wanted!r}"
    else:
        assert printed and abs(Fraction(printed) - wanted) <= slack, f"{where}: {printed!r}, not {float(wanted)}"


def same_keys(where, printed, wanted):
    assert set(printed) == set(wanted), f"{where}: extra {set(printed) - set(wanted)}, no {set(wanted) - set(printed)}"


def same_days(rows, books, days):
    printed = {(day_of(row["gas_day"]), row["account"]): row for row in rows}
    wanted = {(day, account): figures for day in days for account, figures in books.days[day].items()}
    same_keys("days", printed, wanted)
    for (day, account), row in printed.items():
        for name in ["basis", *FIGURES]:
            if name in row:
                slack = SLACK / 100 if name.endswith("_dt") else 0
                check(f"{day} {account} {name}", row[name], wanted[day, account][name], slack)


def same_report(rows, books, day, revision=None):
    revision = revision or len(books.reports[day])
    wanted = books.reports[day][revision - 1]
    for row in rows:
        check(f"report {day} revision", row["revision"], revision)
    same_keys(f"report {day}", [row["account"] for row in rows], wanted)
    for row in rows:
        for name in ("reported_csc_dt", "change_dt", "basis"):
            check(f"report {day} {row['account']} {name}", row[name], wanted[row["account"]][name])


def same_rates(rows, books, month):
    printed = {row["name"]: row["per_therm"] for row in rows}
    for total in {name.partition(".")[0] for name in printed}:
        for name, value in books.rate(month, total).items():
            check(f"rates {month} {name}", printed.get(name), value)


def same_lines(rows, books, month):
    """How much of a pending line is shown is left open, but never its amount."""
    printed = {(day_of(f"{row['flow_month']}-01"), row["account"], row["item"]): row for row in rows}
    assert len(printed) == len(rows)
    wanted, nothing = books.export(month), {"quantity": "0", "amount": "0"}
    held = {
        (day.replace(day=1), account)
        for day, figures in books.days.items()
        for account in figures
        if figures[account]["basis"] == "held" and month not in books.closed
    }
    # One read that cannot be measured may leave all of its account's therms pending.
    held |= {key[:2] for key, (quantity, _) in wanted.items() if key[2] == "reconciliation" and quantity is None}
    for key in printed | wanted:
        (quantity, amount), row = wanted.get(key, (0, 0)), printed.get(key, nothing)
        where = f"export {month:%Y-%m}: {key[0]:%Y-%m} {key[1]} {key[2]}"
        if amount is None:
            assert row is nothing or row["amount"] == "", f"{where}: {row['amount']} should be pending"
        elif key[:2] not in held:
            check(f"{where} quantity", row["quantity"], quantity, SLACK)
            check(f"{where} amount", row["amount"], amount)
            assert key in wanted, f"{where}: a line for nothing: {row}"
