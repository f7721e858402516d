from tests.settlement.conftest import _plain, plain  # noqa: F401
