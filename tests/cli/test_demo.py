import re

from tests.support import invoke


def test_the_demo_tells_its_whole_story_and_leaves_a_sound_site(tmp_path):
    result = invoke("demo", site := tmp_path / "site")
    _, report, cashout, correction, month, prior = re.split(r"\n\d\. ", result.out)

    assert result.status == 0
    assert report.count("actual") == 4
    assert "ALDER-L" in cashout
    assert [line.split()[-1] for line in correction.splitlines() if "BIRCH-L" in line] == ["estimated", "actual"]
    assert "manifest.json" in month
    assert "balancing_charge" in prior
    assert invoke("verify", "--config", site).status == 0
    assert invoke("status", "--config", site).status == 0


def test_it_keeps_made_up_data_out_of_a_real_database(tmp_path, monkeypatch):
    monkeypatch.setenv("GASDAY_DATABASE__URL", f"sqlite:///{tmp_path}/real.db")

    assert invoke("demo", tmp_path / "site").status == 2
    assert list(tmp_path.iterdir()) == []
