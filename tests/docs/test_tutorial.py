"""The first steps, whose pages show their output."""

import shutil
from pathlib import Path

import pytest

from tests.docs.pages import is_shown_by
from tests.support import ROOT


@pytest.fixture(autouse=True)
def _in_a_checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.setenv("GASDAY_LOG__FORMAT", "text")


def test_the_tutorial_prints_what_it_shows_and_tidies_up(page):
    page("tutorial.md").follow()

    assert [path.name for path in Path().iterdir()] == ["config"]


def test_the_readmes_steps_deliver_the_reports(page):
    printed = page("../README.md").follow()

    assert "-145.98" in printed
    assert sorted(path.name for path in Path("site/outbox/dti").iterdir()) == [
        "csc-2026-01-14-r1.csv",
        "csc-2026-01-15-r1.csv",
    ]


@pytest.mark.parametrize(
    ("shown", "matches"),
    [
        ("10:00:00 a 1\nb 2\nc 3\n", True),
        ("a ...\n...\nc 3\n", True),
        ("a 1\nb 9\nc 3\n", False),
        ("a 1\nc 3\n", False),
        ("...\nb 2\n", False),
        ("a ... 3\n", False),
    ],
)
def test_output_that_differs_is_caught(shown, matches):
    assert is_shown_by(shown, "11:22:33 a 1\nb 2\nc 3\n") == matches
