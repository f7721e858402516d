"""A whole site as the first release left it, which every later one must take over without a stir."""

import tarfile
from pathlib import Path

import pytest

from tests.store.released.make import PRINTED
from tests.support import Gasday


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def released(tmp_path):
    site = Gasday(tmp_path / "site", "2026-01-20")
    with tarfile.open(Path(__file__).with_name("released") / "0001-site.tar.xz") as archive:
        archive.extractall(site.folder, filter="data")
    return site


def test_verify_holds_and_run_sends_nothing(released):
    sent = files_in(released.folder / "outbox")

    (finished,) = released("verify").events("verify.finished")
    ran = released("run --through 2026-03-03")

    assert (finished["days"], finished["closed_months"], finished["faults"]) == (43, 2, 0)
    assert [event["event"] for event in ran.log] == ["run.finished"]
    assert files_in(released.folder / "outbox") == sent


def test_it_prints_the_same_figures_and_packages(released, tmp_path):
    for name, line in PRINTED.items():
        assert released(f"{line} --format csv").out == (released.folder / "printed" / name).read_text()
    for month in ("2026-01", "2026-02"):
        released(f"export {month} --out", tmp_path / "packages" / month)

    assert files_in(tmp_path / "packages") == files_in(released.folder / "packages")


def test_settling_every_day_again_changes_no_figure(released):
    sent = files_in(released.folder / "outbox")
    released.load("rates", "name,from_day,to_day,value|surcharge_sales,2019-01-01,2019-12-31,1")

    released("run --through 2026-03-03")

    assert files_in(released.folder / "outbox") == sent
    for name, line in PRINTED.items():
        assert released(f"{line} --format csv").out == (released.folder / "printed" / name).read_text()
    released("verify")
