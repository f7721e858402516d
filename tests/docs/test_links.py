"""What the pages point at, and what points at them."""

import re
import subprocess

import pytest
import typer

from gasday.cli.app import app
from gasday.site import load_settings
from tests.docs.pages import DOCS, FENCED, PAGES, blocks_of, headings_of
from tests.support import ROOT


def targets_of(page):
    return re.findall(r"\]\((?!https://)([^)]+)\)", FENCED.sub("", page.read_text()))


def resolves(folder, target, page=None):
    name, _, anchor = target.partition("#")
    path = folder / name if name else page
    if not (anchor and path.is_file()):
        return path.exists()
    return anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings_of(path)]


def test_every_link_and_anchor_resolves():
    links = [(page, target) for page in PAGES for target in targets_of(page)]

    assert len(links) > 100
    assert [(page.name, target) for page, target in links if not resolves(page.parent, target, page)] == []
    assert not resolves(DOCS, "runbook.md#no-such-heading")
    assert not resolves(DOCS, "no-such-page.md")


def test_the_index_leads_to_every_page():
    listed = {DOCS / target.partition("#")[0] for target in targets_of(DOCS / "README.md")}

    assert set(DOCS.rglob("*.md")) - listed == {DOCS / "README.md"}


def test_every_page_that_the_product_names_is_there():
    files = [*(ROOT / "gasday").rglob("*.py"), ROOT / "config/gasday.toml", *ROOT.glob("deploy/*/*")]
    text = "".join(path.read_text() for path in files)
    pages = re.findall(r"docs/([\w/-]+\.md)", text)
    sections = re.findall(r"'([^'\n]+)' in docs/([\w/-]+\.md)", text)
    sections += [(heading, "runbook.md") for heading in re.findall(r"Runbook: ([\w ]+)\.", text)]

    assert pages
    assert sections
    assert [page for page in pages if not (DOCS / page).is_file()] == []
    assert [(heading, page) for heading, page in sections if heading not in headings_of(DOCS / page)] == []


def test_every_command_and_option_that_is_named_exists():
    root = typer.main.get_command(app)
    known = {name: {word for param in each.params for word in param.opts} for name, each in root.commands.items()}
    calls = []
    for page in PAGES:
        calls += re.findall(r"`gasday ([a-z][^`]*)`", page.read_text())
        for block in blocks_of(page):
            calls += re.findall(r"(?m)(?:^|-u gasday )gasday ([a-z].*)", block.text) if block.language == "sh" else []

    def exists(call):
        name = call.split()[0]
        return name in known and set(re.findall(r"--[a-z-]+", call)) <= known[name]

    assert len(calls) > 100
    assert [call for call in calls if not exists(call)] == []


def test_every_example_of_settings_is_valid(tmp_path):
    examples = [block.text for page in PAGES for block in blocks_of(page) if block.language == "toml"]

    assert len(examples) > 10
    for example in examples:
        (tmp_path / "gasday.toml").write_text(f"first_day = 2026-01-14\n{example}")
        load_settings(tmp_path / "gasday.toml")


@pytest.mark.parametrize("page", ["how-to/install.md", "reference/log.md"])
def test_the_commands_that_need_a_server_are_at_least_valid_shell(page):
    script = "".join(block.text for block in blocks_of(DOCS / page) if block.language == "sh")

    assert script
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)
