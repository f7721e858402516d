import json
import os
import re
import shutil
import subprocess
from datetime import datetime

import pytest

from gasday.daemon.mode import Mode
from gasday.daemon.work import Worker
from gasday.reports.dashboard.drift_table import drift_table
from gasday.reports.dashboard.page import page
from tests.support import Gasday, unavailable

HOSTILE = "<script>document.title='run'</script>"
ESCOS = [HOSTILE, *(f"Marketer {number} of the Genesee Valley and Finger Lakes" for number in range(24))]
# A frame gives an exact width, which headless Chromium's own window does not below 500 pixels.
PROBE = """<body style="margin:0"><iframe src="page.html" style="width:%dpx;height:900px;border:0"></iframe><script>
onload = () => {
  const page = frames[0].document, all = (selector) => [...page.querySelectorAll(selector)];
  document.body.textContent = JSON.stringify({
    title: page.title,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    fetched: frames[0].performance.getEntriesByType("resource").length,
    names: all("figcaption strong").map((name) => name.textContent.length),
    narrowest: Math.min(...all("figure svg").map((chart) => chart.getBoundingClientRect().width)),
    negative: all("rect.negative").length,
  });
};</script>"""


@pytest.fixture(scope="module")
def html(tmp_path_factory):
    """25 ESCOs that each use 100 Dt. The first ten are sent 120 Dt of Empire gas."""
    gasday = Gasday(tmp_path_factory.mktemp("dashboard"))
    numbers = range(len(ESCOS))
    gasday.load("accounts", "account,esco,service|" + "|".join(f"A{n},{ESCOS[n]},csc_enhanced" for n in numbers))
    gasday.load(
        "service_points",
        "service_point,account|" + "|".join(f"P{n},A{n}" for n in numbers),
        "--set from_day=2026-01-01 --set service_class=16 --set annual_therms=100000",
    )
    gasday.load(
        "meter_reads",
        "service_point,quantity|" + "|".join(f"P{n},100" for n in numbers) + "|P99,1",
        "--set gas_day=2026-01-14 --set unit=Dt",
    )
    gasday.load(
        "nominations",
        "account,quantity|" + "|".join(f"A{n},{120 if n < 10 else 80}" for n in numbers),
        "--set gas_day=2026-01-14 --set pipeline=empire",
    )
    gasday.load_case("worked-day", "rates", "prices")
    gasday.load("rates", "name,from_day,value|filed_balancing_csc,2026-01-01,0.01")
    (gasday.folder / "drop").mkdir()
    gasday.configure('[sources]\nebb = { feed = "prices", path = "drop" }\nmdm = { feed = "prices", path = "gone" }')
    now = datetime.fromisoformat("2026-01-15T11:15-05:00")
    with gasday.open(lambda: now) as site:
        Worker(site, Mode.DAEMON).run_due_work()
        with site.database.read() as tx:
            return page(tx, site.settings, now)


def test_it_shows_the_margin_the_amounts_and_the_exceptions(html):
    assert "2026-01-14: confirmed 5 h 45 min before the deadline" in html
    assert "2026-01-14: used 100 Dt, delivered 120 Dt, negative CSC" in html
    # Ten cashouts of 20 × (2.870 + 0.0731) = 58.86, and 25 charges of 1,000 therms at a cent.
    assert "<td>−$338.60</td><td>−$588.60</td><td></td><td>$250.00</td>" in html
    assert "unknown_point" in html


def test_it_refreshes_itself_and_shows_the_figures_sent_each_sources_health_and_its_axes(html):
    words = " ".join(re.sub("<[^>]*>", " ", html).split())

    assert '<meta http-equiv="refresh" content="60">' in html
    assert f"A10 {ESCOS[10]} 20 actual" in words
    assert "to dti 2026-01-14 revision 1: confirmed 2026-01-15 11:15 EST" in words
    assert "from ebb working since 2026-01-15 11:15 EST from mdm failing since" in words
    assert "Dt a day 160 80 0" in words
    assert "hours to spare 6 h 4 h 2 h 0 h −2 h" in words


def test_the_command_writes_a_page_even_for_an_empty_site(gasday, tmp_path):
    gasday("dashboard --out", tmp_path / "page.html")

    assert "No day is settled yet" in (tmp_path / "page.html").read_text()


def test_it_shows_each_pools_drift_which_is_kept_until_its_reads_change(gasday):
    reads = "service_point,first_day,last_day,quantity,unit"
    gasday.load("accounts", "account,esco,service|<b>,Alder,csc_small")
    gasday.load(
        "service_points",
        "service_point,account,from_day,service_class,annual_therms,base_therms,heat_therms|P,<b>,2025-01-01,5,900,2,1",
    )
    gasday.load("weather", "gas_day,hdd|2025-10-01,8|2025-12-01,18")
    # The ETU is 10 therms on the first day, and 20 on the second.
    gasday.load("cycle_reads", f"{reads}|P,2025-10-01,2025-10-01,12,therm|P,2025-12-01,2025-12-01,19,therm")
    now = datetime.fromisoformat("2026-01-15T11:15-05:00")

    with gasday.open() as site:
        with site.database.read() as tx:
            kept, html = drift_table(tx, now), page(tx, site.settings, now)
        gasday.load("weather", "gas_day,hdd|2026-01-14,30")
        with site.database.read() as tx:
            assert kept.is_current(tx, now)
            assert not kept.is_current(tx, now.replace(day=16))
        gasday.load("cycle_reads", f"{reads}|P,2025-12-01,2025-12-01,15,therm")
        with site.database.read() as tx:
            assert not kept.is_current(tx, now)
            kept = drift_table(tx, now)
        gasday(f"undo {gasday.newest_import()} --reason wrong")
        with site.database.read() as tx:
            assert not kept.is_current(tx, now)

    section = html.partition('id="drift"')[2].partition("</section>")[0]
    assert "<th>2025-10</th><th>2025-11</th><th>2025-12</th>" in section
    assert "<th>&lt;b&gt;</th>" in section
    assert re.findall(r'<td(?: class="(\w*)"[^>]*)?>(.*?)</td>', section) == [
        ("over", "1.200"),
        ("", ""),
        ("", "0.950"),
    ]


@pytest.mark.parametrize("width", [1280, 375])
def test_in_chromium_it_fits_fetches_nothing_and_runs_no_name(html, tmp_path, width):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        unavailable("Chromium is not on PATH")
    (tmp_path / "page.html").write_text(html)
    (tmp_path / "probe.html").write_text(PROBE % width)
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    )
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [
        chromium,
        *flags.split(),
        *as_root,
        f"--user-data-dir={tmp_path}/profile",
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    seen = json.loads(re.search(r"\{.*\}", dom)[0])

    assert seen.pop("narrowest") >= 240
    assert sorted(seen.pop("names")) == sorted(map(len, ESCOS))
    assert seen == {"title": "gasday: 2026-01-14", "overflow": 0, "fetched": 0, "negative": 10}
