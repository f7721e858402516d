import gc
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings
from sqlalchemy.util import LRUCache

from gasday.store.engines import open_engine
from tests.servers.postgres import Cluster
from tests.settlement.plain import Plain
from tests.support import Gasday, files_in, unavailable

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# As the command itself does.
gc.set_threshold(200_000, 20, 20)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Waiting for the disk at each commit doubles the tests' time, so their sites go in memory if there is room.
_MEMORY = "/dev/shm"
if os.access(_MEMORY, os.W_OK) and shutil.disk_usage(_MEMORY).free > 2**31:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", _MEMORY)


@pytest.fixture(scope="session", autouse=True)
def _compile_each_query_once():
    """Every command opens an engine of its own, and would spend a fifth of its time compiling the same SQL again."""
    dialects, compiled = {}, LRUCache(2000)

    def open_sharing(*arguments):
        engine = open_engine(*arguments)
        if engine.dialect.name == "sqlite":
            engine.dialect = dialects.setdefault("sqlite", engine.dialect)
            engine.update_execution_options(compiled_cache=compiled)
        return engine

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gasday.store.database.open_engine", open_sharing)
        yield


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


_LOADED = {}


def _load_worked_day(site, *feeds):
    """Import the worked day's feeds, or copy the files of an earlier test that did so on the very same site."""
    is_all_in_files = "GASDAY_DATABASE__URL" not in os.environ
    start = feeds, *sorted(files_in(site.folder).items())
    if is_all_in_files and start in _LOADED:
        for name, body in _LOADED[start].items():
            (site.folder / name).parent.mkdir(exist_ok=True)
            (site.folder / name).write_bytes(body)
        return site
    site.load_case("worked-day", *feeds)
    if is_all_in_files:
        _LOADED[start] = files_in(site.folder)
    return site


@pytest.fixture
def pools(gasday):
    """The site, with the worked day's three accounts, five points and rates."""
    return _load_worked_day(gasday, "accounts", "service_points", "rates")


@pytest.fixture
def worked(pools):
    """The site, with all of the inputs of 2026-01-14 and 2026-01-15, not yet run."""
    return _load_worked_day(pools, "weather", "meter_reads", "nominations", "prices")


@pytest.fixture(scope="session")
def _plain(tmp_path_factory):
    return Plain(tmp_path_factory.mktemp("plain") / "site")


@pytest.fixture
def plain(_plain, tmp_path):
    """A copy of the site of round numbers, not yet run."""
    return _plain.copied(tmp_path / "plain")


@pytest.fixture(scope="session")
def cluster():
    if reason := Cluster.unavailable():
        unavailable(reason)
    with Cluster() as running:
        yield running


@pytest.fixture
def postgres(cluster, monkeypatch):
    """Sites made after this fixture use a new PostgreSQL database."""
    monkeypatch.setenv("GASDAY_DATABASE__URL", url := cluster.new_database())
    return url
