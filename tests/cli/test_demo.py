import re
import shlex
from zipfile import ZipFile

import pytest

from tests.support import invoke


@pytest.mark.slow
def test_the_demo_tells_its_whole_story_and_leaves_a_sound_site(tmp_path, monkeypatch):
    result = invoke("demo", site := tmp_path / "site")
    story, _, to_try = result.out.partition("Try next:")
    _, report, cashout, correction, month, prior, usage, forecast, statement, own, fit = re.split(r"\n\d+\. ", story)

    assert result.status == 0
    assert report.count("actual") == 4
    assert "ALDER-L" in cashout
    assert [line.split()[-1] for line in correction.splitlines() if "BIRCH-L" in line] == ["estimated", "actual"]
    assert "manifest.json" in month
    assert "balancing_charge" in prior
    assert usage.count("ALDER-L") == 3
    assert len(re.findall(r"ALDER-[LS]( +[\d.]+){4} +forecast", forecast)) == 2
    with ZipFile(statement.splitlines()[2].strip()) as workbook:
        text = b"".join(map(workbook.read, workbook.namelist()))
    assert (b"from made-up rates" in text, b"Rochester" in text) == (True, False)
    assert "ALDER-S" in own
    assert "BIRCH" not in usage + forecast + own
    assert len(re.findall(r"fits \d+ reads", fit)) == 3

    monkeypatch.chdir(site)
    _, *commands = (shlex.split(line)[1:] for line in to_try.strip().splitlines())
    assert {"status", "forecast", "fit", "verify"} <= {words[0] for words in commands}
    assert [words for words in commands if invoke(*words).status != 0] == []


def test_it_keeps_made_up_data_out_of_a_real_database(tmp_path, monkeypatch):
    monkeypatch.setenv("GASDAY_DATABASE__URL", f"sqlite:///{tmp_path}/real.db")

    assert invoke("demo", tmp_path / "site").status == 2
    assert list(tmp_path.iterdir()) == []
