import pytest

from tests.settlement.plain import Plain


@pytest.fixture
def january(tmp_path):
    """S1 reads 30 therms over its ETU of 200, at $3 a Dt."""
    site = Plain(tmp_path, cycle_reads="S1,2026-01-11,2026-01-20,230,therm")
    site.run()
    return site
