import gc
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.servers.postgres import Cluster
from tests.support import Gasday

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# As the command itself does.
gc.set_threshold(200_000, 20, 20)
# Waiting for the disk at each commit doubles the tests' time, so their sites go in memory if there is room.
_MEMORY = "/dev/shm"
if os.access(_MEMORY, os.W_OK) and shutil.disk_usage(_MEMORY).free > 2**31:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", _MEMORY)


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("GASDAY_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GASDAY_HEALTH__PORT", "0")
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture
def gasday(tmp_path):
    """An empty site whose first day is 2026-01-14."""
    return Gasday(tmp_path / "site")


@pytest.fixture
def pools(gasday):
    """The site, with the worked day's three accounts, five points and rates."""
    gasday.load_case("worked-day", "accounts", "service_points", "rates")
    return gasday


@pytest.fixture
def worked(pools):
    """The site, with all of the inputs of 2026-01-14 and 2026-01-15, not yet run."""
    pools.load_case("worked-day", "weather", "meter_reads", "nominations", "prices")
    return pools


@pytest.fixture(scope="session")
def cluster():
    if reason := Cluster.unavailable():
        # On CI the server is installed, so its absence there is a fault.
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with Cluster() as running:
        yield running


@pytest.fixture
def postgres(cluster, monkeypatch):
    """Sites made after this fixture use a new PostgreSQL database."""
    monkeypatch.setenv("GASDAY_DATABASE__URL", url := cluster.new_database())
    return url
