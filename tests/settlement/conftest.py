import pytest

from tests.settlement.plain import Plain


@pytest.fixture(scope="session")
def _plain(tmp_path_factory):
    return Plain(tmp_path_factory.mktemp("plain") / "site")


@pytest.fixture
def plain(_plain, tmp_path):
    """A copy of the site of round numbers, not yet run."""
    return _plain.copied(tmp_path / "plain")
