import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, invoke, unavailable

UNITS = sorted((ROOT / "deploy/systemd").iterdir())
SERVICES = [unit for unit in UNITS if unit.suffix == ".service"]


def analyze(*words):
    if not shutil.which("systemd-analyze"):
        unavailable("systemd-analyze is not installed")
    return subprocess.run(["systemd-analyze", *words], capture_output=True, text=True, check=False)


@pytest.mark.parametrize(("typo", "status"), [("Restart=", 0), ("Restrt=", 1)])
def test_systemd_accepts_the_units_and_would_catch_a_typo(tmp_path, typo, status):
    for unit in UNITS:
        text = unit.read_text().replace("/opt/gasday/bin/gasday", sys.executable).replace("Restart=", typo)
        (tmp_path / unit.name).write_text(text)

    done = analyze("verify", "--recursive-errors=no", *sorted(tmp_path.iterdir()))

    assert done.returncode == status, done.stderr


@pytest.mark.parametrize("service", SERVICES, ids=lambda path: path.name)
def test_each_service_is_confined_and_runs_a_real_command(service):
    report = analyze("security", "--offline=true", service).stdout

    assert float(re.search(r"Overall exposure level for \S+: ([\d.]+)", report)[1]) <= 2.0
    assert invoke(re.search(r"ExecStart=\S+ (\S+)", service.read_text())[1], "--help").status == 0


def test_the_sample_rules_use_only_metrics_that_exist():
    used = set(re.findall(r"gasday_(\w+)", (ROOT / "deploy/prometheus/alerts.yml").read_text()))
    exported = set(re.findall(r'_gauge\(\s*"(\w+)"', (ROOT / "gasday/daemon/metrics.py").read_text()))

    assert used
    assert used <= exported
