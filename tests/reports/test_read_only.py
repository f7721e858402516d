import os
import re
import subprocess
import sys
from datetime import date
from decimal import Decimal

import pytest

import gasday as library
from tests.store.released_site import unpack_released
from tests.support import ROOT, files_in

DAY = date(2026, 1, 14)


@pytest.fixture
def site(worked):
    worked("run --through 2026-01-15")
    with library.open(worked.folder) as opened:
        yield opened


def test_rows_hold_dates_and_decimals_and_cannot_be_changed(site):
    alder = site.days(DAY, date(2026, 1, 15))[0]

    assert (alder.gas_day, alder.account, alder.cashout_amount) == (DAY, "ALDER-L", Decimal("-145.98"))
    assert [(row.service_point, row.usage_dt) for row in site.usage(DAY)][:1] == [("00101", Decimal("600.4"))]
    assert [(row.revision, row.reported_csc_dt) for row in site.report(DAY)] == [(1, 0), (1, 6), (1, 189)]
    with pytest.raises(AttributeError):
        alder.reported_csc_dt = 1


def test_each_method_has_the_columns_and_rows_of_its_command(site, worked):
    for line, rows in {
        "days --from 2026-01-14 --to 2026-01-15": site.days("2026-01-14", "2026-01-15"),
        "usage --from 2026-01-14 --to 2026-01-14": site.usage(DAY, DAY),
        "report 2026-01-14": site.report(DAY, revision=1),
        "rates 2026-01": site.rates("2026-01"),
        "export 2026-01": site.export(DAY),
    }.items():
        printed = worked.rows(line, status=None)
        assert len(rows) == len(printed) > 0
        assert set(printed[0]) <= set(rows[0]._fields)
    assert site.explain(DAY, "ALDER-L") == worked("explain 2026-01-14 ALDER-L").out
    assert site.explain("2026-01", "ALDER-L") == worked("explain 2026-01 ALDER-L").out


def test_mistakes_are_clear_errors(site, tmp_path):
    for call, words in [
        (lambda: site.report(DAY, 2), "has no revision 2"),
        (lambda: site.explain(DAY, "alder-l"), "did you mean ALDER-L"),
        (lambda: site.rates("January"), "is not a month"),
        (lambda: site.days("2026-01-15", DAY), "is after the last"),
        (lambda: library.open(tmp_path / "nowhere"), "No such file"),
    ]:
        with pytest.raises(library.GasdayError, match=words):
            call()
    site.close()
    with pytest.raises(library.GasdayError, match="closed"):
        site.days(DAY)


def test_it_makes_no_database(gasday):
    (gasday.folder / "gasday.db").unlink()

    with pytest.raises(library.GasdayError, match="there is no database"):
        library.open(gasday.config)
    assert not (gasday.folder / "gasday.db").exists()


def test_an_earlier_release_is_read_and_left_as_it_was(tmp_path, capsys):
    released = unpack_released(tmp_path)
    before = files_in(released.folder)

    with library.open(released.folder) as site:
        assert len({row.gas_day for row in site.days("2026-01-20", "2026-03-03")}) == 43

    assert files_in(released.folder) == before
    assert capsys.readouterr() == ("", "")


def test_a_view_of_an_earlier_release_keeps_up_with_it(tmp_path):
    released = unpack_released(tmp_path)
    with library.open(released.folder) as site:
        assert site.days("2026-03-04") == []

        released("run --through 2026-03-04", status=None)

        assert {row.account for row in site.days("2026-03-04")} == {row.account for row in site.days("2026-03-03")}


def test_a_backup_is_read_and_left_as_it_was(worked):
    worked("run --through 2026-01-14")
    worked("backup", copy := worked.folder / "copy.db")
    copy.replace(worked.folder / "gasday.db")
    before = files_in(worked.folder)

    with library.open(worked.folder) as site:
        assert len(site.days(DAY)) == 3

    assert files_in(worked.folder) == before


def test_a_user_who_cannot_write_reads_the_site_idle_or_at_work(worked, monkeypatch):
    worked("run --through 2026-01-14")
    before = files_in(worked.folder)
    with monkeypatch.context() as patch:
        # The tests may run as root, whom no file's mode stops.
        patch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
        site = library.open(worked.folder)

    with site:
        assert (len(site.days(DAY)), files_in(worked.folder)) == (3, before)
        with worked.open():
            worked("run --through 2026-01-15")
            assert len(site.days("2026-01-15")) == 3


def test_the_manuals_example_prints_what_the_manual_says(worked):
    worked("run --through 2026-01-15")
    code, printed = re.findall(r"```\w*\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(), re.DOTALL)[:2]

    done = subprocess.run([sys.executable, "-c", code], cwd=worked.folder.parent, capture_output=True, text=True)

    assert (done.stdout, done.stderr) == (printed, "")


def test_the_version_is_the_commands(gasday):
    assert f"gasday {library.__version__}\n" == gasday("--version").out
