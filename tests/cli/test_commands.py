import json
import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest
from freezegun import freeze_time

from gasday.cli import options
from gasday.cli.app import app
from tests.support import CASES, COMMAND, invoke

NAMES = [command.name for command in app.registered_commands]
READS = "service_point,gas_day,quantity,unit"


@pytest.mark.parametrize("name", NAMES)
def test_help_has_an_example(name):
    assert f"Example: gasday {name}" in re.sub(r"\x1b\[[\d;]*m", "", invoke(name, "--help").out)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("gasday exp", ["export", "explain"]), ("gasday import me", ["meter_reads"]), ("gasday close la", ["last-month"])],
)
def test_completion(typed, offered):
    asking = {"_GASDAY_COMPLETE": "complete_bash", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    done = subprocess.run(COMMAND, env=os.environ | asking, capture_output=True, text=True, check=True)

    assert sorted(done.stdout.split()) == sorted(offered)


@pytest.mark.parametrize(
    ("now", "yesterday", "last_month"),
    [
        ("2026-03-01T14:59Z", "2026-02-27", "2026-02"),
        ("2026-03-01T15:00Z", "2026-02-28", "2026-02"),
        ("2026-01-01T04:59Z", "2025-12-30", "2025-11"),
    ],
)
def test_yesterday_is_the_last_closed_gas_day_and_last_month_is_eastern(now, yesterday, last_month):
    with freeze_time(now):
        assert (str(options.day("yesterday")), str(options.month("last-month"))) == (yesterday, last_month)


def test_the_words_work_in_commands(worked):
    worked("run --through 2026-01-15")

    with freeze_time("2026-01-16T16:00Z"):
        assert worked.rows("report yesterday")[0]["gas_day"] == "2026-01-15"
    with freeze_time("2026-02-03T16:00Z"):
        assert len(worked.rows("days --from last-month --to last-month")) == 6
        assert worked.rows("export last-month", status=1)[0]["month"] == "2026-01"


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("report 2026-02-30", 2, "is not a day or a month"),
        ("report 2026-01-14", 1, "has no report"),
        ("close 2026-01-14", 2, "a month is wanted"),
        ("export 2025-12", 1, "before the site's first day"),
        ("days --from 2026-01-15 --to 2026-01-14", 2, "is after"),
        ("run --through 2199-01-01", 2, "has not closed"),
        ("import meter_read x.csv", 2, "did you mean meter_reads?"),
        ("import weather absent.csv", 2, "there is no such file"),
        ("import weather x.csv --map hdd", 2, "write FIELD=HEADER"),
        ("import weather x.csv --zone Mars", 2, "is not a time zone"),
        ("undo 99 --reason x", 1, "there is no import 99"),
        ("confirm 99 --reason x", 1, "there is no exception 99"),
        ("confirm 1 --reason ' '", 2, "cannot be blank"),
    ],
)
def test_a_wrong_call_gets_a_message_and_prints_no_data(gasday, line, status, said):
    result = gasday(line, status=status)

    assert said in result.err
    assert result.out == ""


def test_init_leaves_a_site_alone(pools):
    assert invoke("init", pools.folder, "--first-day", "2020-01-01").status == 1
    assert "first_day = 2026-01-14" in pools.config.read_text()


def test_json_has_decimals_as_text_and_no_figure_as_null(worked):
    worked("run --through 2026-01-14")

    row = json.loads(worked("days --to 2026-01-14 --format json").out)[0]

    assert (row["usage_dt"], row["cashout_amount"], row["imbalance_dt"]) == ("950.4", "-145.98", None)


def test_an_imports_bytes_and_faults_are_kept_even_when_it_is_refused(gasday):
    gasday.load("weather", original := b"gas_day,hdd\r\n2026-01-14,4O\r\n", status=1)

    assert gasday.rows("imports")[0]["status"] == "refused"
    assert gasday("imports --original 1").out.encode() == original
    assert "line 2, hdd '4O': it is not a number" in gasday.rows("imports --faults")[0]["message"]


def test_a_dry_run_shows_days_reports_and_amounts_and_stores_nothing(worked):
    worked("run --through 2026-01-15")
    before = worked.rows("imports"), worked.day(), worked.rows("deliveries --from 2026-01")

    rows = worked.rows("import meter_reads --dry-run", worked.file(f"{READS}|00101,2026-01-14,7250,therm"))

    changes = [tuple(row.values())[:5] for row in rows]
    assert ("2026-01-14", "ALDER-L", "reported_csc_dt", "0", "75") in changes
    assert ("2026-01-14", "", "report revision", "1", "2") in changes
    assert ("2026-01", "ALDER-L", "negative_csc_cashout amount", "-145.98", "") in changes
    assert {row["period"] for row in rows} == {"2026-01-14", "2026-01"}
    assert (worked.rows("imports"), worked.day(), worked.rows("deliveries --from 2026-01")) == before


def test_at_a_terminal_there_is_a_bar_and_the_log_is_text(pools):
    ours, theirs = pty.openpty()
    words = ["import", "meter_reads", CASES / "worked-day/meter_reads.csv", "--config", pools.config]
    process = subprocess.Popen(
        [*COMMAND, *words], stderr=theirs, env=os.environ | {"TERM": "xterm", "TTY_INTERACTIVE": "1"}
    )
    os.close(theirs)
    screen = b""
    with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
        while more := terminal.read(4096):
            screen += more

    assert process.wait() == 0
    assert b"Reading meter_reads.csv" in screen
    assert b"import.loaded" in screen
    assert b'"event"' not in screen


def test_a_column_headed_by_a_unit_is_the_quantity_in_that_unit(pools):
    pools.load("nominations", "Account,Flow Date,Pipeline,Therms|BIRCH-L,2026-01-14,Empire,1200")
    pools.load_case("worked-day", "weather", "meter_reads")
    pools("run --through 2026-01-14")

    assert pools.day()["BIRCH-L"]["empire_dt"] == "120"
