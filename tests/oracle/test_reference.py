"""The reference is worth comparing with only if it gives the worked cases' tables itself."""

import csv
import tomllib

import pytest

from tests.oracle import compare
from tests.oracle.books import Books
from tests.oracle.inputs import day_of, span
from tests.support import CASES


@pytest.mark.parametrize(
    "case", ["worked-day", "corrections", "missing-inputs", "long-outage", "whole-month", "month-end"]
)
def test_the_reference_gives_the_worked_tables(case):
    def table(name):
        return list(csv.DictReader((CASES / case / name).read_text().splitlines()))

    script = tomllib.loads((CASES / case / "steps.toml").read_text())
    books = Books(day_of(script["first_day"]))
    for step in script["step"]:
        match step["run"].split():
            case ["import", feed, name]:
                books.imports[len(books.imports)] = feed, table(name)
            case ["run", "--through", day]:
                books.run(day_of(day))
            case ["close", month]:
                assert books.can_close(day_of(f"{month}-01")) == ("exit" not in step)
                if "exit" not in step:
                    books.close(day_of(f"{month}-01"))
            case ["days", "--from", first, "--to", last]:
                compare.same_days(table(step["expect"]), books, span(day_of(first), day_of(last)))
            case ["report", day, *option]:
                compare.same_report(table(step["expect"]), books, day_of(day), option and int(option[1]))
            case ["rates", month]:
                compare.same_rates(table(step["expect"]), books, day_of(f"{month}-01"))
            case ["export", month]:
                compare.same_lines(table(step["expect"]), books, day_of(f"{month}-01"))
            case _:
                pytest.fail(f"the reference cannot do `{step['run']}`")
