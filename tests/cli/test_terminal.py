"""Output that fits the terminal."""

import re

import pytest

from tests.support import invoke


@pytest.mark.parametrize("width", [40, 80])
def test_tables_fit_the_terminal_and_lose_nothing(worked, monkeypatch, width):
    worked("run --through 2026-01-14")
    listings = ("days --to 2026-01-14", "deliveries --to 2026-01-14", "imports", "check")
    words = {word for row in worked.rows(listings[0]) for cell in row.values() for word in cell.split()}
    monkeypatch.setenv("COLUMNS", str(width))

    printed = [worked(line, status=None).out for line in (*listings, "status")]

    assert max(len(line) for out in printed for line in out.splitlines()) <= width
    assert words <= set(printed[0].split())


def test_a_table_in_a_pipe_has_one_line_for_each_row(worked):
    worked("run --through 2026-01-14")

    assert len(worked("days --to 2026-01-14").out.splitlines()) == 2 + 3


@pytest.mark.parametrize("command", [(), ("run",), ("explain",)])
def test_help_shows_no_type_beside_a_switch(command):
    shown = invoke(*command, "--help").out

    assert "--help" in shown
    assert not re.search("<bool|BOOL", shown)
