import re
from datetime import time
from importlib.resources import files

import pytest

from gasday.site import load_settings
from tests.support import ROOT, invoke


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        (
            "[schedule]\ntick_secnds = 1",
            "line 3, schedule.tick_secnds: there is no such setting; did you mean tick_seconds?",
        ),
        ("[shedule]", "line 2, shedule: there is no such setting; did you mean schedule?"),
        ("_env_file = 'x'", "line 2, _env_file: there is no such setting"),
        ("[schedule]\ncutoff = '17:00'", "line 3, schedule.cutoff: it must be an Eastern time"),
        (
            "[sources.a]\nfeed = 'meter_read'\npath = 'x'",
            "line 3, sources.a.feed: there is no feed 'meter_read'; did you",
        ),
        ("[sources.a]\nfeed = 'weather'", "line 2, sources.a: give either `path` or `url`"),
        ("[sources.a]\nfeed = 'weather'\npath = 'x'\ntoken = 't'", "`token` does not apply to folder"),
        ("[sources.a]\nfeed = 'weather'\nurl = 'sftp://h.example/x'", "SFTP needs `known_hosts`"),
        (
            "[sources.a]\nfeed = 'weather'\npath = 'x'\nmap = { hd = 'x' }",
            "map names 'hd', which is not a field of weather",
        ),
        ("[feeds.meter_reads]\nset = { unit = 'gallon' }", "feeds.meter_reads: unit is set to 'gallon'"),
        ("[destinations.a]\npath = 'x'\ncolumns = ['acount']", "did you mean account?"),
        ("[feeds.weather]\nzone = 'Mars'", "'Mars' is not a time zone"),
        ("[schedule", "it is not valid TOML"),
    ],
)
def test_a_fault_names_its_line_setting_and_cause(tmp_path, toml, said):
    (tmp_path / "gasday.toml").write_text(f"first_day = 2026-01-14\n{toml}\n")

    result = invoke("days", "--config", tmp_path / "gasday.toml")

    assert result.status == 2
    assert said in result.err
    assert list(tmp_path.iterdir()) == [tmp_path / "gasday.toml"]


def test_a_fault_does_not_show_a_secret(gasday):
    gasday.configure("[destinations.a]\nurl = 'ftp://user:hunter2hunter2@h.example/'\ntokn = 'swordfish'")

    said = gasday("days", status=2).err

    assert "did you mean token?" in said
    assert "hunter2" not in said
    assert "swordfish" not in said


def test_the_environment_overrides_the_file_setting_by_setting(gasday, monkeypatch):
    gasday.configure("[schedule]\ntick_seconds = 5\ncutoff = 15:30:00")
    monkeypatch.setenv("GASDAY_SCHEDULE__TICK_SECONDS", "1")
    monkeypatch.setenv("GASDAY_DESTINATIONS__MORE__PATH", "elsewhere")

    settings = load_settings(gasday.config)

    assert (settings.schedule.tick_seconds, settings.schedule.cutoff) == (1, time(15, 30))
    assert [each.path for each in settings.destinations.values()] == [
        gasday.folder / "outbox/dti",
        gasday.folder / "elsewhere",
    ]


@pytest.mark.parametrize("name", ["GASDAY_SCHEDULE__TICK", "GASDAY_SHEDULE__TICK_SECONDS"])
def test_an_unknown_setting_in_the_environment_is_an_error(gasday, monkeypatch, name):
    monkeypatch.setenv(name, "1")

    assert f"environment, {name}: there is no such setting" in gasday("days", status=2).err


def test_the_site_is_found_by_option_then_variable_then_folder(pools, tmp_path, monkeypatch):
    monkeypatch.chdir(pools.folder)
    assert invoke("imports").status == 0

    monkeypatch.setenv("GASDAY_CONFIG", str(tmp_path / "absent.toml"))
    assert "absent.toml: No such file" in invoke("imports").err
    assert invoke("--config", pools.config, "imports").status == 0


def test_the_sample_is_what_init_writes_and_its_examples_are_valid(tmp_path):
    template = (files("gasday.settings") / "gasday.toml").read_text()
    (tmp_path / "gasday.toml").write_text(re.sub(r"(?m)^# (\[|\w+ = )", r"\1", template))

    assert (ROOT / "config/gasday.toml").read_text() == template
    assert set(load_settings(tmp_path / "gasday.toml").destinations) == {"pipeline", "alder-forecast", "dti"}


def test_the_first_day_cannot_move_past_a_settled_one(worked, monkeypatch):
    worked("run --through 2026-01-14")
    monkeypatch.setenv("GASDAY_FIRST_DAY", "2026-01-15")

    assert "first_day cannot move" in worked("days", status=2).err
